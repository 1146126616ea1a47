# What users stored with a release, and wrote against it. Never edit these to make a test pass.
mlqs_add_test(released SOURCES stored_results.cc LIBRARIES mlqs_program_support)

function(mlqs_add_released_interface release folder)
  add_executable(released_interface_${release} ${folder}/public_interface.cc)
  target_link_libraries(released_interface_${release} PRIVATE mlqs::dealii)
  target_compile_options(released_interface_${release} PRIVATE -O0)
  add_test(NAME released_interface_${release} COMMAND released_interface_${release})
endfunction()

mlqs_add_released_interface(0_1 format_1)
mlqs_add_released_interface(0_2 release_0_2)
