mlqs_add_layer(
  comparison_solvers.cc factors.cc formed_schur.cc matrix_reference.cc pieces.cc plan.cc
  preconditioner_base.cc preconditioners.cc problem_structure.cc renumbering.cc schur_complement.cc
  system_inverse.cc traits.cc user_matrices.cc)
mlqs_vectorize(traits.cc)
