cmake_minimum_required(VERSION 3.21)
project(five_point LANGUAGES C CXX)

find_package(mlqs REQUIRED COMPONENTS core)
add_executable(five_point five_point.cc)
target_link_libraries(five_point PRIVATE mlqs::core)

enable_testing()
add_test(NAME five_point COMMAND five_point)
