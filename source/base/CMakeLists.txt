mlqs_add_layer(block_cache.cc memory.cc parallel.cc ranks.cc text.cc)
