mlqs_add_layer(
  cycle_rules.cc galerkin.cc gathered_level.cc interpolation.cc joined_steps.cc line_kernels.cc plane_block.cc plane_cycle.cc
  plane_level.cc plane_multigrid.cc plane_solver.cc stack_matrix.cc stack_shape.cc survey.cc time_cycle.cc
  upwinding.cc)
mlqs_vectorize(time_cycle.cc interpolation.cc line_kernels.cc plane_level.cc upwinding.cc)
