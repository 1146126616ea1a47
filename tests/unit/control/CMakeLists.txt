mlqs_add_test(formed_schur SOURCES formed_schur.cc LIBRARIES mlqs::dealii)
mlqs_add_test(linear_solver SOURCES linear_solver.cc LIBRARIES mlqs_fem)
