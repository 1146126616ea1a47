# The readers that need no deal.II, so that they build quickly under sanitizers.
find_package(Boost 1.74 REQUIRED)
find_path(MUPARSER_HEADER_DIR muParser.h REQUIRED)
find_library(MUPARSER_LIBRARY_FILE muparser REQUIRED)

add_library(mlqs_text STATIC
  formula.cc formula_functions.cc formula_syntax.cc formula_tokens.cc text.cc)
target_include_directories(mlqs_text
  PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source
  PRIVATE ${MUPARSER_HEADER_DIR})
target_link_libraries(mlqs_text PRIVATE ${MUPARSER_LIBRARY_FILE} Boost::headers)
