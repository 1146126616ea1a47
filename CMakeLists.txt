cmake_minimum_required(VERSION 3.21)
project(mlqs VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "PDE-constrained optimal control with multilevel quasiseparable matrices")

option(MLQS_WITH_DEALII "Build mlqs::dealii and the program; off gives mlqs::core alone" ON)
option(MLQS_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(MLQS_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(MLQS_WARNINGS_AS_ERRORS "Compile with -Werror" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# -O3 doubles the time to compile deal.II's headers and gains nothing outside the kernels.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

add_compile_options(-Wall -Wextra $<$<BOOL:${MLQS_WARNINGS_AS_ERRORS}>:-Werror>)

include(cmake/dependencies.cmake)
add_subdirectory(source)

if(MLQS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(MLQS_BUILD_BENCHMARKS)
  add_subdirectory(tests/benchmarks)
endif()
