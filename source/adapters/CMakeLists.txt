mlqs_add_layer(
  joined_vector.cc launcher.cc matrix_reference.cc mpi_ranks.cc renumbering.cc trilinos_ranks.cc
  user_grid.cc user_matrices.cc)
