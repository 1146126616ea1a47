find_package(Boost 1.74 REQUIRED)

mlqs_add_layer(
  bare_table.cc case_context.cc case_reader.cc csv_samples.cc data_gaps.cc entries.cc
  equation_sections.cc measured_field_reader.cc objective_sections.cc parameter_text.cc
  sensor_reader.cc table_header.cc table_numbers.cc table_reader.cc text_file.cc value_reader.cc)
target_link_libraries(mlqs_input PUBLIC mlqs_problem PRIVATE Boost::headers)

if(MLQS_WITH_DEALII)
  target_sources(mlqs_input PRIVATE parameters.cc)
  target_link_libraries(mlqs_input PRIVATE mlqs::dealii_dependency)
endif()
