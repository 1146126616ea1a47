cmake_minimum_required(VERSION 3.21)
project(poisson LANGUAGES C CXX)

find_package(mlqs REQUIRED COMPONENTS dealii)
add_executable(poisson poisson.cc)
target_link_libraries(poisson PRIVATE mlqs::dealii)

enable_testing()
add_test(NAME poisson COMMAND poisson)
