mlqs_add_test(regression
  SOURCES convergence.cc few_readings.cc figures.cc ill_posed.cc nonsmooth.cc optimality.cc reference_values.cc sample_cases.cc
    solve_case.cc special_cases.cc actuators.cc control_in_3d.cc nearly_singular.cc time.cc
    heavy_rows.cc as_meant.cc
  LIBRARIES mlqs_solve mlqs_input mlqs_program_support)

# Fails if the smallest size of a table misses the paper's result.
add_test(NAME paper COMMAND ${PROJECT_SOURCE_DIR}/scripts/reproduce-paper --largest 12
  --program $<TARGET_FILE:mlqs> --output ${CMAKE_CURRENT_BINARY_DIR}/paper)

target_sources(test_regression PRIVATE parts.cc)
