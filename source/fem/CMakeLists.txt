file(GLOB terms CONFIGURE_DEPENDS terms/*.cc)
mlqs_add_layer(
  assembly.cc constraints.cc control.cc discretization.cc locate.cc mesh.cc misfit.cc
  point_values.cc points.cc quadrature.cc reference_cell.cc row_integrals.cc terms.cc ${terms})
mlqs_vectorize(point_values.cc points.cc row_integrals.cc)
target_link_libraries(mlqs_fem PUBLIC mlqs_problem mlqs::dealii)
