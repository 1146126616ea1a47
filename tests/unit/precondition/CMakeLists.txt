mlqs_add_test(converter SOURCES converter.cc LIBRARIES mlqs::dealii)
