mlqs_add_layer(
  coefficients.cc discrete_problem.cc elements.cc error_norms.cc local_matrices.cc mesh.cc
  pointwise_control.cc probes.cc weak_form.cc well_posedness.cc)
target_link_libraries(mlqs_fem PUBLIC mlqs_problem mlqs::dealii)
