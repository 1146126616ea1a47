mlqs_add_test(formed_schur SOURCES formed_schur.cc LIBRARIES mlqs_linear)
