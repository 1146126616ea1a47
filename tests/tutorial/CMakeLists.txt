# A project set up as deal.II's tutorials are: old policies, no C compiler, deal.II's own macros.
cmake_minimum_required(VERSION 3.5)
set(TARGET poisson)
set(TARGET_SRC ../../examples/dealii/poisson.cc)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(${TARGET} CXX)
deal_ii_invoke_autopilot()

# The lines that the manual says to append.
find_package(mlqs 0.1 REQUIRED COMPONENTS dealii)
target_link_libraries(${TARGET} mlqs::dealii)
