target_sources(mlqs_core PRIVATE settings.cc)
