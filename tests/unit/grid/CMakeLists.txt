mlqs_add_test(grid SOURCES line_sum.cc LIBRARIES mlqs::core)
