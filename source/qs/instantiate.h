#pragma once

#include <complex>

// The scalars and depths for which the algebra is compiled.
#define MLQS_FOR_LEVEL(INSTANTIATE, levels)                                                        \
  INSTANTIATE(double, levels) INSTANTIATE(std::complex<double>, levels)

#define MLQS_FOR_TWO_LEVELS(INSTANTIATE)                                                           \
  MLQS_FOR_LEVEL(INSTANTIATE, 1) MLQS_FOR_LEVEL(INSTANTIATE, 2)

#define MLQS_FOR_THREE_LEVELS(INSTANTIATE)                                                         \
  MLQS_FOR_TWO_LEVELS(INSTANTIATE) MLQS_FOR_LEVEL(INSTANTIATE, 3)
