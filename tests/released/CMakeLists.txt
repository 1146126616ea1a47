# What users stored with a release, and wrote against it. Never edit these to make a test pass.
mlqs_add_test(released SOURCES stored_results.cc LIBRARIES mlqs_program_support)

add_executable(released_interface_0_1 format_1/public_interface.cc)
target_link_libraries(released_interface_0_1 PRIVATE mlqs::dealii)
target_compile_options(released_interface_0_1 PRIVATE -O0)
add_test(NAME released_interface_0_1 COMMAND released_interface_0_1)
