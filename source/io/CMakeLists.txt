# The readers and the file handling that need no deal.II, so that they build quickly under
# sanitizers.
find_package(Boost 1.74 REQUIRED)
find_path(MUPARSER_HEADER_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY_FILE muparser REQUIRED)

add_library(mlqs_text STATIC
  case_reader.cc csv_samples.cc entries.cc formula.cc formula_advice.cc formula_functions.cc
  formula_syntax.cc formula_tokens.cc machine.cc measured_field_reader.cc output_directory.cc
  parameter_text.cc text.cc text_file.cc value_reader.cc)
target_include_directories(mlqs_text
  PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source
  PRIVATE ${MUPARSER_HEADER_DIR})
target_link_libraries(mlqs_text PRIVATE ${MUPARSER_LIBRARY_FILE} Boost::headers)

if(NOT MLQS_WITH_DEALII)
  return()
endif()

# The program around the simulation: command line, log and result files.
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(nlohmann_json 3.9 REQUIRED)

add_library(mlqs_program STATIC
  command_line.cc exit_status.cc input.cc log.cc memory_estimate.cc parameters.cc
  result_formats.cc results.cc runtime.cc)
set_source_files_properties(result_formats.cc runtime.cc PROPERTIES
  COMPILE_DEFINITIONS MLQS_VERSION="${PROJECT_VERSION}")
target_link_libraries(mlqs_program
  PUBLIC mlqs_fem mlqs_text
  PRIVATE mlqs_core Boost::program_options nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

add_executable(mlqs ../main.cc)
target_link_libraries(mlqs PRIVATE mlqs_program)
set_target_properties(mlqs PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
