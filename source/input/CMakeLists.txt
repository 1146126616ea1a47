find_package(Boost 1.74 REQUIRED)
find_package(PNG 1.6 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_path(ASSIMP_HEADER_DIR assimp/Importer.hpp REQUIRED)
find_library(ASSIMP_LIBRARY_FILE assimp REQUIRED)

mlqs_add_layer(
  case_context.cc case_reader.cc constant_list.cc entries.cc equation_sections.cc
  objective_sections.cc parameter_text.cc text_file.cc value_reader.cc data/bare_table.cc
  data/clock_times.cc data/csv_samples.cc data/data_gaps.cc data/esri_grid.cc data/field_file.cc
  data/grid_layout.cc data/logger_table.cc data/measured_field_reader.cc data/npy_array.cc
  data/png_image.cc data/polygon_reader.cc data/schedule_reader.cc data/sensor_reader.cc
  data/series_table.cc data/shape_reader.cc data/stl_reader.cc data/table_header.cc
  data/table_numbers.cc data/table_reader.cc data/units.cc)
target_include_directories(mlqs_input SYSTEM PRIVATE ${ASSIMP_HEADER_DIR})
target_link_libraries(mlqs_input PUBLIC mlqs_problem
  PRIVATE Boost::headers PNG::PNG nlohmann_json::nlohmann_json ${ASSIMP_LIBRARY_FILE})

if(MLQS_WITH_DEALII)
  target_sources(mlqs_input PRIVATE parameters.cc)
  target_link_libraries(mlqs_input PRIVATE mlqs::dealii_dependency)
endif()
