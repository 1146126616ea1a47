# A user's project that fetches mlqs and builds the examples' sources against it.
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C CXX)

cmake_path(SET checkout NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
include(FetchContent)
FetchContent_Declare(mlqs SOURCE_DIR ${checkout})
FetchContent_MakeAvailable(mlqs)

if(TARGET mlqs OR TARGET mlqs_input)
  message(FATAL_ERROR "As a subproject, mlqs should build its libraries alone")
endif()

add_executable(five_point ${checkout}/examples/core/five_point.cc)
target_link_libraries(five_point mlqs::core)
if(NOT CMAKE_DISABLE_FIND_PACKAGE_deal.II)
  add_executable(poisson ${checkout}/examples/dealii/poisson.cc)
  target_link_libraries(poisson mlqs::dealii)
endif()
