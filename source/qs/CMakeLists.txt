mlqs_add_layer(
  arithmetic.cc construction.cc lapack.cc ldu.cc product.cc qr.cc quasiseparable.cc reduction.cc
  small_dense.cc)
target_compile_options(mlqs_qs PRIVATE -fopenmp-simd -ffp-contract=fast -fno-math-errno)
