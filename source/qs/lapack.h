#pragma once

#include <mlqs/qs/dense_matrix.h>

#include <complex>
#include <vector>

namespace mlqs::qs::detail
{
  /// BLAS and LAPACK on dense generators. Empty matrices are allowed everywhere.
  template <typename Number>
  struct Lapack
  {
    using Matrix = DenseMatrix<Number>;

    struct QR
    {
      Matrix q;
      Matrix r;
    };

    struct LeftSingularVectors
    {
      Matrix vectors;
      std::vector<double> values;
    };

    /// c += a b.
    static void add_product(Matrix &c, const Matrix &a, const Matrix &b);

    /// The factor r has as many rows as the shorter side of `a`; q is square if `complete`.
    static QR qr(Matrix a, bool complete = false);

    static LeftSingularVectors svd(const Matrix &a);

    /// Throws SingularPivot.
    static Matrix inverse(Matrix a);

    /// The lower triangular factor, from the lower triangle. Throws SingularPivot.
    static Matrix cholesky(Matrix a);
  };

  extern template struct Lapack<double>;
  extern template struct Lapack<std::complex<double>>;
} // namespace mlqs::qs::detail
