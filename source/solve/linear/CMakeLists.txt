# These pass over whole vectors and matrices in every iteration.
set(inner_loops balanced_system.cc gmres.cc nine_point_matrix.cc refinement.cc)
set_source_files_properties(${inner_loops} PROPERTIES
  COMPILE_OPTIONS "-fopenmp-simd;$<$<CONFIG:Release>:-O3>")

add_library(mlqs_linear STATIC ${inner_loops}
  comparison_solvers.cc iteration.cc preconditioners.cc schur_complement.cc stopping_rule.cc
  strategy.cc symmetric_methods.cc ../formed_schur.cc ../linear_solver.cc ../solver_settings.cc)
target_include_directories(mlqs_linear PUBLIC ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(mlqs_linear PUBLIC mlqs::dealii)
