mlqs_add_test(plain_assembly SOURCES plain_assembly.cc LIBRARIES mlqs_fem)
