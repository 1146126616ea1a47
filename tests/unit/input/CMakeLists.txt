mlqs_add_test(input UNOPTIMISED
  SOURCES case_reader.cc fuzz.cc fuzz_targets.cc measured_field.cc parameter_text.cc
    sample_variations.cc sensors.cc loggers.cc
  LIBRARIES mlqs_input mlqs_file_support)
target_sources(test_input PRIVATE shapes.cc)

find_package(PNG REQUIRED)
target_sources(test_input PRIVATE series_and_maps.cc)
target_link_libraries(test_input PRIVATE PNG::PNG)

if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(fuzz_readers fuzz_targets.cc)
  target_link_libraries(fuzz_readers PRIVATE mlqs_input mlqs_file_support -fsanitize=fuzzer)
endif()
