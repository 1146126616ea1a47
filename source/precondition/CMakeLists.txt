mlqs_add_layer(
  comparison_solvers.cc factors.cc formed_schur.cc matrix_reference.cc mpi_ranks.cc pieces.cc plan.cc
  preconditioner_base.cc preconditioners.cc problem_structure.cc renumbering.cc schur_complement.cc
  sweeps.cc system_inverse.cc tasks.cc traits.cc trilinos_ranks.cc user_grid.cc user_matrices.cc)
mlqs_vectorize(sweeps.cc traits.cc)
