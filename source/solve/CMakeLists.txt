mlqs_add_layer(active_set.cc active_set_model.cc simulation.cc)
target_link_libraries(mlqs_solve PUBLIC mlqs_fem)
