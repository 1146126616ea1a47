cmake_minimum_required(VERSION 3.21)
project(dealii_examples LANGUAGES C CXX)

find_package(mlqs REQUIRED COMPONENTS dealii)
enable_testing()

foreach(name IN ITEMS poisson control)
  add_executable(${name} ${name}.cc)
  target_link_libraries(${name} mlqs::dealii)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

find_program(MPIRUN mpirun)
if(DEAL_II_WITH_MPI AND DEAL_II_WITH_TRILINOS AND MPIRUN
   AND (DEAL_II_VERSION VERSION_LESS 9.8 OR DEAL_II_TRILINOS_WITH_EPETRA))
  add_executable(distributed distributed.cc)
  target_link_libraries(distributed mlqs::dealii)
  add_test(NAME distributed COMMAND ${MPIRUN} -n 3 $<TARGET_FILE:distributed>)
  # Open MPI needs these to run as root, and with more ranks than cores.
  set_property(TEST distributed PROPERTY ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
endif()
