mlqs_add_layer(
  comparison_solvers.cc factors.cc formed_schur.cc plan.cc preconditioner_base.cc
  preconditioners.cc problem_structure.cc schur_complement.cc sweeps.cc system_inverse.cc traits.cc)
mlqs_vectorize(sweeps.cc traits.cc)
