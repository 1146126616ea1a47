#pragma once

#include "fem/geometry/points.h"

#include <functional>

namespace mlqs::detail
{
  /// What the terms of a matrix have found out about it.
  struct Traits
  {
    bool symmetric = true;
    /// The symmetric part is sure to be positive semidefinite.
    bool coercive = true;
    /// The largest mesh Peclet number at which streamline diffusion was added.
    double peclet = 0;

    void add(const Traits &part)
    {
      *this = {symmetric && part.symmetric, coercive && part.coercive,
               std::max(peclet, part.peclet)};
    }
  };

  /**
   * A weak form at a batch of points, to which each term adds its coefficients. With D_0 to D_2 the
   * derivatives along x, y and z, D_value the identity, u the solution and v the test function:
   *
   *     sum_ij matrix[i][j] D_i v D_j u = sum_i load[i] D_i v
   */
  struct Integrand
  {
    static constexpr unsigned int value = no_derivative;

    std::array<std::array<PointValues, 4>, 4> matrix;
    std::array<PointValues, 4> load;
    Traits traits;

    static bool is_zero(const std::array<PointValues, 4> &coefficients)
    {
      return std::all_of(coefficients.begin(), coefficients.end(),
                         std::mem_fn(&PointValues::is_zero));
    }

    bool has_matrix() const { return !std::all_of(matrix.begin(), matrix.end(), is_zero); }
    bool has_load() const { return !is_zero(load); }

    /// The coefficients of grad v . A grad u.
    PointTensor diffusion() const
    {
      PointTensor a;
      for (unsigned int i = 0; i < 3; ++i)
        std::copy_n(matrix[i].begin(), 3, a[i].begin());
      return a;
    }
  };

  /// Adds to the integrand. It is called on many threads at once.
  using Form = std::function<void(const Points &, Integrand &)>;
} // namespace mlqs::detail
