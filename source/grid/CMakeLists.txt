mlqs_add_layer(
  balanced_operator.cc grid.cc grid_matrix.cc line_loop.cc line_sum.cc operator_diagnosis.cc
  pieces.cc stencil_algebra.cc)
mlqs_vectorize(balanced_operator.cc grid_matrix.cc line_loop.cc line_sum.cc stencil_algebra.cc)
