mlqs_add_test(converter SOURCES converter.cc LIBRARIES mlqs::dealii)
mlqs_add_test(preconditioners SOURCES formed_schur.cc preconditioners.cc LIBRARIES mlqs::dealii)
add_test(NAME manual_quotes COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR}
  -P ${CMAKE_CURRENT_SOURCE_DIR}/manual_quotes.cmake)
