mlqs_add_test(linear_solver SOURCES linear_solver.cc stopping_rule.cc LIBRARIES mlqs_fem)
