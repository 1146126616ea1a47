find_path(MUPARSER_HEADER_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY_FILE muparser REQUIRED)

mlqs_add_layer(
  formula.cc formula_advice.cc formula_functions.cc formula_syntax.cc formula_tokens.cc)
target_include_directories(mlqs_problem PRIVATE ${MUPARSER_HEADER_DIR})
target_link_libraries(mlqs_problem PRIVATE ${MUPARSER_LIBRARY_FILE})
