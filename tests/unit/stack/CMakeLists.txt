mlqs_add_test(stack SOURCES model_problems.cc plane_cycle.cc LIBRARIES mlqs::core)
