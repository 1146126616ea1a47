mlqs_add_test(converter SOURCES converter.cc LIBRARIES mlqs::dealii)
mlqs_add_test(preconditioners SOURCES formed_schur.cc plan.cc preconditioners.cc user_problems.cc
  LIBRARIES mlqs::dealii GTest::gmock)
# The time goes into the library, and deal.II's headers compile twice as fast unoptimised.
target_compile_options(test_preconditioners PRIVATE -O0)
add_test(NAME manual_quotes COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
  -P ${CMAKE_CURRENT_SOURCE_DIR}/manual_quotes.cmake)
