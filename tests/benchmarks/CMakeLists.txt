add_subdirectory(algebra)
if(MLQS_WITH_DEALII)
  add_subdirectory(solvers)
endif()
