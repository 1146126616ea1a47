mlqs_add_test(linear_solver SOURCES linear_solver.cc LIBRARIES mlqs_fem)
