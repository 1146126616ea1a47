#pragma once

#include "factor/kernels/products.h"

#include <limits>

// Balanced truncation at one cut in every lane. With Cholesky factors of the two Gramians, the
// off-diagonal block has the singular values of a small core matrix. Two Gram-Schmidt passes, the
// first one pivoted, find its dominant rows nearly as well as an SVD would (Stewart's QLP).
namespace mlqs::detail::MLQS_KERNELS
{
  /// Squares below this count as zero. The matrix is scaled to entries near one.
  template <typename Real>
  constexpr Real
      negligible_square = std::numeric_limits<Real>::min() / std::numeric_limits<Real>::epsilon();

  /// 1 / sqrt(square), or zero if that is negligible.
  template <typename Part>
  [[gnu::always_inline]] inline Part inverse_root(const Part &square)
  {
    using Real = typename Part::value_type;
    Part result = Real(1) / sqrt(square);
    where(square < negligible_square<Real>, result) = Real(0);
    return result;
  }

  /// Overwrites a Gramian with its Cholesky factor, and stores the diagonal's reciprocals.
  /// Dependent states get a pivot at the level of rounding.
  template <typename P>
  void factor_gramian(const Matrix<P> gramian, const Matrix<P> reciprocals)
  {
    using Part = typename P::Part;
    using Real = typename P::Real;
    const int n = gramian.n_rows;
    for (int j = 0; j < n; ++j)
    {
      const Part rounding = gramian(j, j).part[0] * (4 * std::numeric_limits<Real>::epsilon());
      Part pivot = gramian(j, j).part[0];
      for (int k = 0; k < j; ++k)
        pivot -= gramian(j, k).squared_modulus();
      where(pivot < Real(0), pivot) = -pivot;
      pivot += rounding;
      const Part reciprocal = inverse_root(pivot);
      reciprocals(j, 0).part[0] = reciprocal;
      gramian(j, j) = P::from_real(pivot * reciprocal);
      for (int i = j + 1; i < n; ++i)
      {
        P sum = gramian(i, j);
        for (int k = 0; k < j; ++k)
          sum.template accumulate<true>(gramian(i, k), gramian(j, k).conjugate());
        gramian(i, j) = sum * reciprocal;
        gramian(j, i) = P::zero();
      }
    }
  }

  template <typename P>
  typename P::Part squared_row_norm(const Matrix<P> &matrix, int row)
  {
    typename P::Part sum = typename P::Real(0);
    for (int j = 0; j < matrix.n_columns; ++j)
      sum += matrix(row, j).squared_modulus();
    return sum;
  }

  /// Removes the direction of the unit row `unit` from each of `rows`, and stores how much it was.
  template <typename P>
  void remove_direction(const Matrix<P> &rows, const Matrix<P> &unit, const Matrix<P> &amounts)
  {
    multiply<true>(amounts, rows, unit.t());
    multiply_subtract(rows, rows, amounts, unit);
  }

  /// Pivoted Gram-Schmidt on the rows of `core`, which it destroys. Row k of `coordinates` gets the
  /// coordinates of all rows along the k-th direction found.
  template <typename P>
  void find_dominant_coordinates(const Matrix<P> coordinates,
                                 const Matrix<P> core,
                                 Workspace<P> workspace)
  {
    using Part = typename P::Part;
    const Matrix<P> direction = workspace.matrix(1, core.n_columns);
    for (int k = 0; k < coordinates.n_rows; ++k)
    {
      Part largest = squared_row_norm(core, 0);
      direction.assign(core.rows(0, 1));
      for (int i = 1; i < core.n_rows; ++i)
      {
        const Part square = squared_row_norm(core, i);
        const auto larger = square > largest;
        where(larger, largest) = square;
        for (int j = 0; j < core.n_columns; ++j)
          direction(0, j).assign_where(larger, core(i, j));
      }
      const Part factor = inverse_root(largest);
      direction.for_each([factor](P &entry, int, int) { entry = entry * factor; });
      remove_direction(core, direction, coordinates.rows(k, 1).t());
    }
  }

  /// The maps between the old and the new states of a cut. Both have a row for each new state.
  template <typename P>
  struct Projection
  {
    /// new state = to_new * old state
    Matrix<P> to_new;
    /// old state = to_old^T * new state
    Matrix<P> to_old;
  };

  /// Finds the projection from the Gramians of the inputs before the cut and of the outputs behind
  /// it, which it destroys. Returns the largest order that a lane needs; further states are zero.
  template <typename P>
  int find_projection(const Projection<P> &projection,
                      const Matrix<P> inputs,
                      const Matrix<P> outputs,
                      typename P::Real tolerance,
                      Workspace<P> workspace)
  {
    using Part = typename P::Part;
    using Real = typename P::Real;
    const Matrix<P> basis = projection.to_new;
    const int order = basis.n_rows;
    const int n = basis.n_columns;

    const Matrix<P> reciprocals = workspace.matrix(n, 1);
    factor_gramian(outputs, reciprocals);
    factor_gramian(inputs, reciprocals);
    find_dominant_coordinates(basis, new_product(inputs.t(), outputs, workspace), workspace);

    // The second pass. The lengths that it meets estimate the singular values.
    const Matrix<P> balance = workspace.matrix(order, 2);
    const Matrix<P> amounts = workspace.matrix(order, 1);
    int needed = 0;
    Part noise = Real(0);
    for (int k = 0; k < order; ++k)
    {
      const Part square = squared_row_norm(basis, k);
      Part factor = inverse_root(square);
      const Part singular_value = square * factor;
      if (k == 0)
        noise = singular_value * std::numeric_limits<Real>::epsilon();
      const auto dropped = singular_value <= tolerance || singular_value <= noise;
      where(dropped, factor) = Real(0);
      if (!all_of(dropped))
        needed = k + 1;
      basis.rows(k, 1).for_each([factor](P &entry, int, int) { entry = entry * factor; });
      remove_direction(basis.last_rows(order - k - 1), basis.rows(k, 1),
                       amounts.rows(0, order - k - 1));
      balance(k, 0).part[0] = sqrt(factor);
      balance(k, 1).part[0] = singular_value * balance(k, 0).part[0];
    }

    // to_old^T = L basis^H and to_new = basis L^-1, each with half of the singular values.
    multiply<true>(projection.to_old.t(), inputs, basis.t());
    projection.to_old.for_each([balance](P &entry, int k, int)
                               { entry = entry * balance(k, 0).part[0]; });
    for (int j = n - 1; j >= 0; --j)
      for (int k = 0; k < order; ++k)
      {
        P sum = basis(k, j) * balance(k, 1).part[0];
        for (int i = j + 1; i < n; ++i)
          sum.template accumulate<true>(basis(k, i), inputs(i, j));
        basis(k, j) = sum * reciprocals(j, 0).part[0];
      }
    return needed;
  }
} // namespace mlqs::detail::MLQS_KERNELS
