mlqs_add_layer(
  formula.cc formula_advice.cc formula_functions.cc formula_program.cc formula_syntax.cc
  formula_tokens.cc geometry.cc measured_field.cc term_entry.cc)

# These loops use SIMD, but round every operation as the formula has it.
set_source_files_properties(formula.cc formula_functions.cc PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-ffp-contract=off;-fno-math-errno;-fno-trapping-math;$<$<CONFIG:Release>:-O3>")
