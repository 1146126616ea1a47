cmake_minimum_required(VERSION 3.21)
project(five_point LANGUAGES C CXX)

find_package(mlqs REQUIRED COMPONENTS core)
enable_testing()

foreach(example five_point seven_point)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE mlqs::core)
  add_test(NAME ${example} COMMAND ${example})
endforeach()
