mlqs_add_layer(parallel.cc ranks.cc text.cc)
