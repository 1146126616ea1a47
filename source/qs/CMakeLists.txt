target_sources(mlqs_core PRIVATE
  arithmetic.cc construction.cc lapack.cc ldu.cc product.cc qr.cc quasiseparable.cc reduction.cc)
