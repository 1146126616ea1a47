mlqs_add_test(grid SOURCES line_sum.cc threads.cc LIBRARIES mlqs::core)
