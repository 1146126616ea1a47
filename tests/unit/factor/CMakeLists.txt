mlqs_add_test(factor SOURCES exactness.cc preconditioning.cc LIBRARIES mlqs::core)

# A function that two instruction sets share could run on a processor that lacks one of them.
if(TARGET mlqs_kernels_avx2 AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize")
  foreach(set avx2 avx512)
    add_test(NAME factor_symbols_${set}
      COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DSET=${set}
        -DOBJECT=$<TARGET_OBJECTS:mlqs_kernels_${set}>
        -P ${CMAKE_CURRENT_SOURCE_DIR}/private_symbols.cmake)
  endforeach()
endif()
