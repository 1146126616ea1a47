mlqs_add_test(text
  SOURCES case_reader.cc formula.cc fuzz.cc fuzz_targets.cc machine.cc measured_field.cc
    output_directory.cc parameter_text.cc sample_variations.cc
  LIBRARIES mlqs_app mlqs_file_support)

if(MLQS_WITH_DEALII)
  mlqs_add_test(program
    SOURCES program/failures.cc program/results.cc program/scaling.cc program/usage.cc
    LIBRARIES mlqs_app mlqs_program_support)
endif()

# The time goes into the code under test, and these compile twice as fast unoptimised.
get_directory_property(test_programs BUILDSYSTEM_TARGETS)
set_property(TARGET ${test_programs} APPEND PROPERTY COMPILE_OPTIONS -O0)

if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(fuzz_readers fuzz_targets.cc)
  target_link_libraries(fuzz_readers PRIVATE mlqs_input mlqs_file_support -fsanitize=fuzzer)
endif()
