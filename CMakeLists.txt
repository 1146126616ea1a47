cmake_minimum_required(VERSION 3.21)
project(mlqs VERSION 0.2.0 LANGUAGES C CXX
  DESCRIPTION "PDE-constrained optimal control with multilevel quasiseparable matrices")

include(CMakeDependentOption)

# As part of another project, mlqs builds only the libraries, and does without a missing deal.II.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT DEFINED MLQS_WITH_DEALII)
  find_package(deal.II 9.4 QUIET)
endif()
if(PROJECT_IS_TOP_LEVEL OR deal.II_FOUND)
  set(dealii_by_default ON)
endif()
option(MLQS_WITH_DEALII "Build mlqs::dealii; off gives mlqs::core alone" ${dealii_by_default})
option(MLQS_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(MLQS_BUILD_BENCHMARKS "Build the benchmarks" OFF)
cmake_dependent_option(MLQS_BUILD_PROGRAM "Build the program; tests and benchmarks imply it"
  ${PROJECT_IS_TOP_LEVEL} "MLQS_WITH_DEALII;NOT MLQS_BUILD_TESTS;NOT MLQS_BUILD_BENCHMARKS"
  ${MLQS_WITH_DEALII})
option(MLQS_INSTALL "Add the rules for cmake --install" ${PROJECT_IS_TOP_LEVEL})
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
# A deal.II tutorial that fetches mlqs has emptied these flags.
if(NOT CMAKE_CXX_FLAGS_RELEASE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
endif()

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

if(MLQS_INSTALL)
  include(cmake/install.cmake)
  if(PROJECT_IS_TOP_LEVEL AND MLQS_BUILD_PROGRAM)
    include(cmake/packaging.cmake)
  endif()
endif()
