file(GLOB terms CONFIGURE_DEPENDS terms/*.cc)
mlqs_add_layer(
  choice_of_assembler.cc constraints.cc control.cc control_points.cc discretization.cc equations.cc
  initial_state.cc locate.cc misfit.cc resolution.cc sensors.cc shape_warnings.cc state_range.cc
  thin_layers.cc unknowns.cc dealii/dealii_assembler.cc figures/balance.cc figures/flux.cc
  figures/regions.cc geometry/cut_cell.cc geometry/interior.cc geometry/mesh.cc geometry/pieces.cc
  geometry/point_values.cc geometry/points.cc geometry/quadrature.cc geometry/reference_cell.cc
  geometry/shape.cc rows/row_assembler.cc rows/row_integrals.cc ${terms})
mlqs_vectorize(
  constraints.cc resolution.cc state_range.cc geometry/point_values.cc geometry/points.cc
  rows/row_integrals.cc)
# It alone needs deal.II's meshes, whose headers take longer than all the rest.
set_source_files_properties(dealii/dealii_assembler.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(mlqs_fem PUBLIC mlqs_problem mlqs::dealii)
