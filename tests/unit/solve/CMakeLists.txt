mlqs_add_test(solve UNOPTIMISED SOURCES newton.cc reduced_model.cc LIBRARIES mlqs_solve)
