mlqs_add_layer(
  arithmetic.cc construction.cc lapack.cc ldu.cc product.cc qr.cc quasiseparable.cc reduction.cc)
