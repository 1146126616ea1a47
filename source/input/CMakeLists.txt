find_package(Boost 1.74 REQUIRED)

mlqs_add_layer(
  case_reader.cc csv_samples.cc entries.cc measured_field_reader.cc parameter_text.cc text_file.cc
  value_reader.cc)
target_link_libraries(mlqs_input PUBLIC mlqs_problem PRIVATE Boost::headers)

if(MLQS_WITH_DEALII)
  target_sources(mlqs_input PRIVATE parameters.cc)
  target_link_libraries(mlqs_input PRIVATE mlqs::dealii_dependency)
endif()
