mlqs_add_test(problem UNOPTIMISED SOURCES formula.cc LIBRARIES mlqs_problem)
