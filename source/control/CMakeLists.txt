mlqs_add_layer(
  balanced_system.cc checked_solve.cc control_solver.cc dirichlet_rows.cc gmres.cc iteration.cc
  preconditioning.cc refinement.cc round_off.cc stopping_rule.cc symmetric_methods.cc)
mlqs_vectorize(balanced_system.cc)
