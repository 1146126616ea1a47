mlqs_add_layer(grid.cc grid_matrix.cc stencil_algebra.cc)
mlqs_vectorize(grid_matrix.cc stencil_algebra.cc)
