#pragma once

#include <mlqs/qs/dense_matrix.h>

#include <array>
#include <complex>

// The dense steps that run once for every block of every operation. On generators, with their 1 to
// 100 rows, BLAS and LAPACK spend most of their time on calls, checks and copies: through them,
// factorising a two-level matrix takes several times as long.
namespace mlqs::qs::detail
{
  /// c += a b for an m x k and a k x n matrix. The columns of c are `c_step` apart.
  template <typename Number>
  void add_tiled_product(Number *c,
                         std::size_t c_step,
                         const Number *a,
                         const Number *b,
                         std::size_t m,
                         std::size_t n,
                         std::size_t k);

  /// The same for sizes from 1 to 4, without loops, at [16 (m - 1) + 4 (n - 1) + k - 1].
  extern const std::array<void (*)(double *c, std::size_t c_step, const double *a, const double *b),
                          64>
      unrolled_products;

  /// Adds a b to the part of a matrix that starts at `c`, whose columns are `c_step` apart.
  template <typename Number>
  [[gnu::always_inline]] inline void add_product(Number *c,
                                                 std::size_t c_step,
                                                 const DenseMatrix<Number> &a,
                                                 const DenseMatrix<Number> &b)
  {
    const std::size_t m = a.rows(), n = b.columns(), k = a.columns();
    if constexpr (std::is_same_v<Number, double>)
      if (((m - 1) | (n - 1) | (k - 1)) < 4)
        return unrolled_products[16 * m + 4 * n + k - 21](c, c_step, a.begin(), b.begin());
    if (m * n * k > 0)
      add_tiled_product(c, c_step, a.begin(), b.begin(), m, n, k);
  }

  /// A matrix L with no more columns than rows and L L^H = X X^H, where X = [a b, c].
  template <typename Number>
  DenseMatrix<Number> gramian_factor(const DenseMatrix<Number> &a,
                                     const DenseMatrix<Number> &b,
                                     const DenseMatrix<Number> &c);

  /// Which singular values are worth keeping.
  struct Cutoff
  {
    double absolute;
    /// As a fraction of the largest.
    double relative;
    std::size_t max_count;
  };

  /// An orthonormal basis for the left singular vectors of `a` that pass the cutoff. `magnitude`
  /// is that of its largest entry, and finite.
  template <typename Number>
  DenseMatrix<Number>
  dominant_basis(const DenseMatrix<Number> &a, double magnitude, const Cutoff &cutoff);
} // namespace mlqs::qs::detail
