#pragma once

#include <mlqs/factor/settings.h>

#include "grid/approximate_inverse.h"
#include "grid/stencil_algebra.h"

namespace mlqs::detail
{
  /// A LineFactorization, which can be applied in place. A complex number is two of the array's.
  template <typename Number>
  ApproximateInverse factorize(const StencilMatrix<Number> &matrix,
                               const FactorizationSettings &settings);

  /// A mass matrix needs little order: on a tensor-product mesh, one is exact.
  ApproximateInverse factorize_mass(const RealStencil &mass, const FactorizationSettings &settings);

  /**
   * For S = s^2 M + K M^-1 K = (K + i s M) M^-1 (K - i s M) with `size` rows, from Z, which
   * approximates the inverse of K + i s M. The real part of Z^H M Z is positive definite whatever
   * the error of Z.
   */
  ApproximateInverse
  factored_schur_inverse(const ApproximateInverse &z, const LinearMap &mass, std::size_t size);

  /// For S = s^2 M + K M^-1 K^T, which H M^-1 H^T with H = K + s M matches to a factor of two
  /// (Pearson and Wathen, 2012). Z approximates the inverse of H.
  ApproximateInverse
  matching_schur_inverse(const ApproximateInverse &z, const LinearMap &mass, std::size_t size);

  /// The inverse of diag(M / s^2, M, S), whose blocks have `size` rows each.
  ApproximateInverse block_diagonal_inverse(const ApproximateInverse &mass_inverse,
                                            const ApproximateInverse &schur_inverse,
                                            double s,
                                            std::size_t size);
} // namespace mlqs::detail
