mlqs_add_layer(
  balanced_system.cc comparison_solvers.cc formed_schur.cc gmres.cc iteration.cc linear_solver.cc
  nine_point_matrix.cc preconditioners.cc refinement.cc schur_complement.cc solver_settings.cc
  stopping_rule.cc strategy.cc symmetric_methods.cc)
mlqs_vectorize(balanced_system.cc gmres.cc nine_point_matrix.cc refinement.cc)
