mlqs_add_layer(memory.cc parallel.cc ranks.cc text.cc)
