#pragma once

#include <mlqs/qs/dense_matrix.h>

#include <complex>

namespace mlqs::qs::detail
{
  /// LAPACK on dense generators. Empty matrices are allowed everywhere.
  template <typename Number>
  struct Lapack
  {
    using Matrix = DenseMatrix<Number>;

    struct QR
    {
      Matrix q;
      Matrix r;
    };

    /// The factor r has as many rows as the shorter side of `a`; q is square if `complete`.
    static QR qr(Matrix a, bool complete = false);

    /// Throws SingularPivot.
    static Matrix inverse(Matrix a);

    /// The lower triangular factor, from the lower triangle. Throws SingularPivot.
    static Matrix cholesky(Matrix a);
  };

  extern template struct Lapack<double>;
  extern template struct Lapack<std::complex<double>>;
} // namespace mlqs::qs::detail
