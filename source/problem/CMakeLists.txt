mlqs_add_layer(
  geometry.cc measured_field.cc mesh_lines.cc schedule.cc switches_in_time.cc formula/advice.cc
  formula/formula.cc formula/functions.cc formula/path.cc formula/program.cc formula/syntax.cc
  formula/tokens.cc)

# These loops use SIMD, but round every operation as the formula has it.
set_source_files_properties(formula/formula.cc formula/functions.cc PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-ffp-contract=off;-fno-math-errno;-fno-trapping-math;$<$<CONFIG:Release>:-O3>")
