mlqs_add_layer(
  planes/cycle_rules.cc planes/galerkin.cc planes/gathered_level.cc planes/interpolation.cc
  planes/line_kernels.cc planes/plane_block.cc planes/plane_cycle.cc planes/plane_level.cc
  planes/plane_multigrid.cc planes/plane_solver.cc planes/stack_matrix.cc planes/stack_shape.cc
  planes/upwinding.cc time/joined_steps.cc time/time_cycle.cc)
mlqs_vectorize(
  planes/interpolation.cc planes/line_kernels.cc planes/plane_level.cc planes/upwinding.cc
  time/time_cycle.cc)
