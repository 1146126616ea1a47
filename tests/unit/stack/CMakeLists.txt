mlqs_add_test(stack SOURCES model_problems.cc plane_cycle.cc time_cycle.cc LIBRARIES mlqs::core)
