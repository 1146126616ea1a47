#pragma once

#include "factor/kernels/products.h"

#include <limits>

namespace mlqs::detail::MLQS_KERNELS
{
  /// Inverts by halves, without pivoting. `growth` sums the squares of the inverted pivots,
  /// which tells whether that was safe. Of a symmetric matrix only the lower
  /// triangle is read.
  template <typename P>
  void invert_by_halves(const Matrix<P> &inverse,
                        const Matrix<P> &matrix,
                        bool symmetric,
                        typename P::Part &growth,
                        Workspace<P> workspace)
  {
    const int n = matrix.n_rows;
    if (n == 1)
    {
      inverse(0, 0) = matrix(0, 0).reciprocal();
      growth += inverse(0, 0).squared_modulus();
      return;
    }
    if (n == 2)
    {
      const P upper = symmetric ? matrix(1, 0) : matrix(0, 1);
      P determinant = matrix(0, 0) * matrix(1, 1);
      determinant.template accumulate<true>(matrix(1, 0), upper);
      const P factor = determinant.reciprocal();
      inverse(0, 0) = matrix(1, 1) * factor;
      inverse(1, 1) = matrix(0, 0) * factor;
      inverse(1, 0) = -(matrix(1, 0) * factor);
      inverse(0, 1) = -(upper * factor);
      growth += factor.squared_modulus();
      return;
    }

    // An even split keeps the two unknowns of a node in one pivot.
    const int head = (n + 2) / 4 * 2;
    const int tail = n - head;
    const Shape shape = symmetric_if(symmetric);
    const Matrix<P> below = matrix.block(head, 0, tail, head);
    const Matrix<P> above = symmetric ? below.t() : matrix.block(0, head, head, tail);
    const Matrix<P> head_inverse = inverse.block(0, 0, head, head);
    const Matrix<P> tail_inverse = inverse.block(head, head, tail, tail);
    const Matrix<P> inverse_below = inverse.block(head, 0, tail, head);
    const Matrix<P> inverse_above = inverse.block(0, head, head, tail);

    invert_by_halves(head_inverse, matrix.block(0, 0, head, head), symmetric, growth, workspace);
    const Matrix<P> lower = new_product(below, head_inverse, workspace);
    const Matrix<P> upper = symmetric ? lower.t() : new_product(head_inverse, above, workspace);

    const Matrix<P> complement = workspace.matrix(tail, tail);
    multiply_subtract(complement, matrix.block(head, head, tail, tail), lower, above,
                      symmetric ? Shape::lower : Shape::general);
    invert_by_halves(tail_inverse, complement, symmetric, growth, workspace);

    multiply_subtract(inverse_below, {}, tail_inverse, lower);
    if (symmetric)
      inverse_above.assign(inverse_below.t());
    else
      multiply_subtract(inverse_above, {}, upper, tail_inverse);
    multiply_subtract(head_inverse, head_inverse, upper, inverse_below, shape);
  }

  /// Gauss-Jordan elimination, in which each lane exchanges its own rows. False if singular.
  template <typename P>
  bool invert_with_pivoting(const Matrix<P> &inverse,
                            const Matrix<P> &matrix,
                            bool symmetric,
                            Workspace<P> workspace)
  {
    using Real = typename P::Real;
    const int n = matrix.n_rows;
    const Matrix<P> work = workspace.matrix(n, 2 * n);
    work.columns(0, n).assign(matrix);
    if (symmetric)
      work.columns(0, n).mirror();
    work.columns(n, n).set_identity();

    for (int k = 0; k < n; ++k)
    {
      for (int i = k + 1; i < n; ++i)
      {
        // Exchanging only for a clearly larger pivot spares most of the exchanges.
        const auto exchange = work(i, k).squared_modulus() > Real(4) * work(k, k).squared_modulus();
        if (any_of(exchange))
          for (int j = k; j < 2 * n; ++j)
          {
            const P kept = work(k, j);
            work(k, j).assign_where(exchange, work(i, j));
            work(i, j).assign_where(exchange, kept);
          }
      }
      // The matrix is scaled to entries near one, so a pivot this small is rounding error.
      constexpr Real epsilon = std::numeric_limits<Real>::epsilon();
      if (!all_of(work(k, k).squared_modulus() > epsilon * epsilon))
        return false;

      const P factor = work(k, k).reciprocal();
      const Matrix<P> rest = work.columns(k + 1, 2 * n - k - 1);
      const Matrix<P> pivot_row = rest.rows(k, 1);
      pivot_row.for_each([factor](P &entry, int, int) { entry = entry * factor; });
      const auto clear = [&](int first, int count)
      {
        const Matrix<P> rows = rest.rows(first, count);
        multiply_subtract(rows, rows, work.block(first, k, count, 1), pivot_row);
      };
      clear(0, k);
      clear(k + 1, n - k - 1);
    }
    inverse.assign(work.columns(n, n));
    return true;
  }

  /// Inverts a matrix whose entries are near one in size, pivoting only where that is needed.
  /// False if it is singular in any lane.
  template <typename P>
  bool invert(const Matrix<P> &inverse,
              const Matrix<P> &matrix,
              bool symmetric,
              const Workspace<P> &workspace)
  {
    if (matrix.n_rows == 0)
      return true;
    typename P::Part growth = typename P::Real(0);
    invert_by_halves(inverse, matrix, symmetric, growth, workspace);
    constexpr typename P::Real harmless_growth = 1e4;
    return all_of(growth < harmless_growth) ||
           invert_with_pivoting(inverse, matrix, symmetric, workspace);
  }
} // namespace mlqs::detail::MLQS_KERNELS
