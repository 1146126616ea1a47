find_package(nlohmann_json 3.9 REQUIRED)
find_path(DEFLATE_HEADER_DIR libdeflate.h REQUIRED)
find_library(DEFLATE_LIBRARY_FILE deflate REQUIRED)

mlqs_add_layer(
  convergence_table.cc directory_claim.cc field_files.cc log.cc output_directory.cc report.cc
  result_names.cc results.cc signals.cc summary.cc tables.cc vtk/drawn_mesh.cc vtk/ghost_layers.cc
  vtk/vtk_array.cc vtk/vtu_writer.cc)
set_source_files_properties(summary.cc PROPERTIES
  COMPILE_DEFINITIONS MLQS_VERSION="${PROJECT_VERSION}")
target_include_directories(mlqs_output PRIVATE ${DEFLATE_HEADER_DIR})
target_link_libraries(mlqs_output
  PUBLIC mlqs_problem
  PRIVATE nlohmann_json::nlohmann_json ${DEFLATE_LIBRARY_FILE})
