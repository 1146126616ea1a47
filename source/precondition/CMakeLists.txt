mlqs_add_layer(
  advice.cc comparison_solvers.cc diagnosis.cc factor_rules.cc factors.cc formed_schur.cc plan.cc
  plan_bytes.cc preconditioner_base.cc preconditioners.cc problem_structure.cc schur_complement.cc
  strengthening.cc sweeps.cc system_inverse.cc time_rules.cc)
mlqs_vectorize(diagnosis.cc sweeps.cc)
