mlqs_add_layer(
  approximate_inverse.cc matrix_reference.cc preconditioner_base.cc preconditioners.cc
  renumbering.cc)
