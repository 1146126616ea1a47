find_package(LAPACK REQUIRED)
find_package(Threads REQUIRED)

if(MLQS_WITH_DEALII)
  find_package(deal.II 9.4 REQUIRED)
  include(${CMAKE_CURRENT_LIST_DIR}/dealii_target.cmake)
endif()
