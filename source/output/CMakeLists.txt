mlqs_add_layer(output_directory.cc)
target_link_libraries(mlqs_output PUBLIC mlqs_problem)

if(MLQS_WITH_DEALII)
  target_sources(mlqs_output PRIVATE vtu_writer.cc)
  target_link_libraries(mlqs_output PRIVATE mlqs::dealii_dependency)
endif()
