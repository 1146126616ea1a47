#pragma once

#include <mlqs/qs/dense_matrix.h>

#include <vector>

// The small matrices of a problem with actuators or few readings.
namespace mlqs::detail
{
  using Dense = qs::DenseMatrix<double>;

  Dense operator*(const Dense &a, const Dense &b);
  Dense transposed(const Dense &a);

  /// a += factor * b.
  void add(Dense &a, double factor, const Dense &b);

  /// result += factor * a * source, or the same with the transpose of a.
  void add_product(double *result, double factor, const Dense &a, const double *source);
  void add_transposed_product(double *result, double factor, const Dense &a, const double *source);

  /// Adds a^T b to the last rows and columns of a square matrix.
  void add_to_last_corner(Dense &sum, const Dense &a, const Dense &b);

  /// The Cholesky factor of a positive semidefinite matrix. Where LAPACK's would fail at a pivot
  /// that round-off has eaten, this one goes on with a pivot of the size of round-off.
  class Cholesky
  {
  public:
    explicit Cholesky(Dense matrix = {});

    void solve(double *vector) const;

  private:
    Dense factor;
  };
} // namespace mlqs::detail
