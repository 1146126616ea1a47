find_package(GTest REQUIRED)

# mlqs_add_test(NAME [UNOPTIMISED] SOURCES file... LIBRARIES target...) builds test_NAME and
# registers it. Unoptimised tests compile twice as fast, which suits those that only call the product.
function(mlqs_add_test name)
  cmake_parse_arguments(ARG "UNOPTIMISED" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(test_${name} ${ARG_SOURCES})
  target_include_directories(test_${name} PRIVATE
    ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(test_${name} PRIVATE ${ARG_LIBRARIES} GTest::gtest_main)
  target_compile_options(test_${name} PRIVATE $<$<BOOL:${ARG_UNOPTIMISED}>:-O0>)
  add_test(NAME ${name} COMMAND test_${name} --gtest_brief=1)
endfunction()

add_subdirectory(support)
add_subdirectory(unit/qs)
add_subdirectory(unit/factor)
add_subdirectory(unit/grid)
add_subdirectory(unit/stack)
foreach(layer problem input output app)
  add_subdirectory(unit/${layer})
endforeach()

if(MLQS_WITH_DEALII)
  add_subdirectory(unit/precondition)
  add_subdirectory(unit/control)
  add_subdirectory(unit/fem)
  add_subdirectory(unit/solve)
  add_subdirectory(regression)
  add_subdirectory(random)
  add_subdirectory(released)
  add_subdirectory(viewing)
endif()
