find_package(nlohmann_json 3.9 REQUIRED)

mlqs_add_layer(log.cc output_directory.cc result_formats.cc results.cc)
set_source_files_properties(result_formats.cc PROPERTIES
  COMPILE_DEFINITIONS MLQS_VERSION="${PROJECT_VERSION}")
target_link_libraries(mlqs_output PUBLIC mlqs_problem PRIVATE nlohmann_json::nlohmann_json)

if(MLQS_WITH_DEALII)
  target_sources(mlqs_output PRIVATE vtu_writer.cc)
  target_link_libraries(mlqs_output PRIVATE mlqs::dealii_dependency)
endif()
