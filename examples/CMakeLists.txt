# Builds both examples against an installed mlqs. Each folder is also a project of its own.
cmake_minimum_required(VERSION 3.21)
project(mlqs_examples LANGUAGES C CXX)

enable_testing()
add_subdirectory(core)
add_subdirectory(dealii)
