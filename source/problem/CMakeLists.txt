mlqs_add_layer(
  geometry.cc measured_field.cc mesh_lines.cc schedule.cc switches_in_time.cc formula/advice.cc
  formula/formula.cc formula/functions.cc formula/path.cc formula/program.cc formula/syntax.cc
  formula/tokens.cc)

# These loops use SIMD, but round every operation as the formula has it.
set_source_files_properties(formula/formula.cc formula/functions.cc PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-ffp-contract=off;-fno-math-errno;-fno-trapping-math;$<$<CONFIG:Release>:-O3>")

find_package(Eigen3 3.3 REQUIRED NO_MODULE)
target_sources(mlqs_problem PRIVATE
  shapes/compared_field.cc shapes/facet_tree.cc shapes/facets.cc shapes/mask.cc shapes/solid.cc)
target_link_libraries(mlqs_problem PRIVATE Eigen3::Eigen)
# Eigen's headers are slow to compile. A fused product would part two facets at their common edge.
set_source_files_properties(shapes/facet_tree.cc shapes/solid.cc PROPERTIES
  COMPILE_OPTIONS -ffp-contract=off)
