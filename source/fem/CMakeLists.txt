# From a case to its solution: discretisation, the active set method and the fields for ParaView.
add_library(mlqs_fem STATIC
  coefficients.cc discrete_problem.cc elements.cc error_norms.cc local_matrices.cc mesh.cc
  pointwise_control.cc probes.cc weak_form.cc well_posedness.cc
  ../io/vtu_writer.cc ../solve/active_set.cc ../solve/active_set_model.cc ../solve/simulation.cc)
target_link_libraries(mlqs_fem PUBLIC mlqs_linear mlqs_text mlqs::dealii_dependency)
