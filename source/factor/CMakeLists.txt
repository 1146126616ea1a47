mlqs_add_layer(dispatch.cc elimination.cc line_factorization.cc plan.cc substitution.cc)

# The kernels are compiled once for each instruction set, in a namespace of that name. They are
# optimised in every build type: code that is not inlined could be shared between the sets.
function(mlqs_add_kernels name)
  add_library(mlqs_kernels_${name} OBJECT kernels/kernels.cc)
  target_include_directories(mlqs_kernels_${name} PRIVATE ${PROJECT_SOURCE_DIR}/source)
  target_compile_definitions(mlqs_kernels_${name} PRIVATE MLQS_KERNELS=${name})
  target_compile_options(mlqs_kernels_${name} PRIVATE
    -O2 -ffp-contract=fast -fno-math-errno ${ARGN})
  # With every check on every access, the unrolled loops take minutes to compile. AddressSanitizer
  # still checks each address.
  if(CMAKE_CXX_FLAGS MATCHES "sanitize" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(mlqs_kernels_${name} PRIVATE
      -fno-sanitize=null,alignment,pointer-overflow,object-size
      -fno-sanitize-address-use-after-scope --param=asan-instrumentation-with-call-threshold=0)
  endif()
  target_sources(mlqs_core PRIVATE $<TARGET_OBJECTS:mlqs_kernels_${name}>)
endfunction()

mlqs_add_kernels(plain -DMLQS_PLAIN_KERNELS)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  mlqs_add_kernels(baseline)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  mlqs_add_kernels(baseline)
  mlqs_add_kernels(avx2 -mavx2 -mfma)
  # GCC 12 warns of the undefined vectors in its own AVX-512 headers.
  mlqs_add_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma
    -Wno-uninitialized -Wno-maybe-uninitialized)
  set_source_files_properties(dispatch.cc
    PROPERTIES COMPILE_DEFINITIONS "MLQS_X86_KERNELS;MLQS_AVX512_KERNELS")
else()
  # Under Clang, where() of libstdc++ 12 ignores the single lanes of an AVX-512 mask.
  mlqs_add_kernels(baseline -mno-avx512f)
  mlqs_add_kernels(avx2 -mavx2 -mfma -mno-avx512f)
  set_source_files_properties(dispatch.cc PROPERTIES COMPILE_DEFINITIONS MLQS_X86_KERNELS)
endif()
