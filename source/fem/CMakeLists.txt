file(GLOB terms CONFIGURE_DEPENDS terms/*.cc)
mlqs_add_layer(
  assembly.cc constraints.cc control.cc cut_cell.cc discretization.cc equations.cc locate.cc mesh.cc
  misfit.cc pieces.cc point_values.cc points.cc quadrature.cc reference_cell.cc resolution.cc
  row_integrals.cc sensors.cc shape.cc terms.cc unknowns.cc ${terms})
mlqs_vectorize(point_values.cc points.cc resolution.cc row_integrals.cc)
target_link_libraries(mlqs_fem PUBLIC mlqs_problem mlqs::dealii)
