#pragma once

#include "stack/planes/stack_operator.h"

namespace mlqs::detail
{
  /// The line factorisation of a nine-point matrix. Rows of zeros are allowed.
  template <typename Real>
  ApproximateInverse factorize_block(const StackShape &shape,
                                     const PlaneBlock<Real> &block,
                                     const FactorizationSettings &settings);

  /// The same for the block that couples plane k to itself. For `coupled` it takes the adjoint
  /// equation first, which makes the block symmetric.
  template <typename Real>
  ApproximateInverse
  factorize_plane(const StackOperator<Real> &system, std::size_t k, FactorizationSettings settings);
} // namespace mlqs::detail
