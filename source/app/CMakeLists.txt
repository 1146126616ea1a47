mlqs_add_layer(machine.cc)
target_link_libraries(mlqs_app PUBLIC mlqs_input mlqs_output)

if(NOT MLQS_WITH_DEALII)
  return()
endif()

find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

target_sources(mlqs_app PRIVATE
  command_line.cc convergence_study.cc exit_status.cc input.cc memory_estimate.cc
  memory_of_features.cc runtime.cc)
set_source_files_properties(runtime.cc PROPERTIES
  COMPILE_DEFINITIONS MLQS_VERSION="${PROJECT_VERSION}")
target_link_libraries(mlqs_app
  PUBLIC mlqs_solve
  PRIVATE Boost::program_options ${CMAKE_DL_LIBS})

add_executable(mlqs main.cc)
target_link_libraries(mlqs PRIVATE mlqs_app)
set_target_properties(mlqs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
