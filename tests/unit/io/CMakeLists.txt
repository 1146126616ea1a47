mlqs_add_test(text SOURCES formula.cc LIBRARIES mlqs_text)
