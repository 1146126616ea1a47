// The condition u = value where the boundary passes through cells, in Nitsche's form:
//
//     penalty (u - value) v - (A grad u . n) v - (A grad v . n) (u - value)
//
// It is symmetric, and the penalty keeps the whole form positive definite.
#include "base/failures.h"
#include "fem/rows/row_integrals.h"
#include "fem/terms/terms.h"

#include <cmath>

namespace mlqs::detail
{

  namespace
  {
    /// Of the symmetric matrix factor * a - b. Leaving out the last corner rules the constants out.
    template <typename Matrix>
    bool is_definite(double factor, const Matrix &a, const Matrix &b)
    {
      Matrix columns;
      std::array<double, std::tuple_size_v<Matrix>> inverse_pivots;
      for (std::size_t j = 0; j + 1 < a.size(); ++j)
      {
        for (std::size_t i = j; i + 1 < a.size(); ++i)
        {
          columns[j][i] = factor * a[i][j] - b[i][j];
          for (std::size_t k = 0; k < j; ++k)
            columns[j][i] -= columns[k][i] * (columns[k][j] * inverse_pivots[k]);
        }
        if (!(columns[j][j] > 0))
          return false;
        inverse_pivots[j] = 1 / columns[j][j];
      }
      return true;
    }

    /// The largest ratio of the two quadratic forms, both of which vanish for constants, or NaN.
    /// It bisects, because OpenBLAS wakes its threads for each of these tiny eigenvalue problems.
    template <typename Matrix>
    double largest_ratio(const Matrix &numerator, const Matrix &denominator)
    {
      if (!is_definite(1, denominator, Matrix{}))
        return std::nan("");
      double low = 0;
      for (std::size_t i = 0; i < numerator.size(); ++i)
        low = std::max(low, numerator[i][i] / denominator[i][i]);
      while (std::isnormal(low) && !is_definite(2 * low, denominator, numerator))
        low *= 2;
      for (double step = low / 2; step > 1e-10 * low; step /= 2)
        low += is_definite(low + step, denominator, numerator) ? 0 : step;
      return std::isfinite(low) ? low : std::nan("");
    }

    /// In each cell, four times the least penalty for which the cell's diffusion outweighs the
    /// fluxes.
    template <int dim>
    PointValues penalties(const Case &problem,
                          const Points &points,
                          const PointValues &used,
                          const PointVector &conormal)
    {
      const Points &volume = *points.cut_volume;
      Integrand diffusion;
      add_diffusion(problem, volume, diffusion);
      diffusion = on_unit_cell(volume, diffusion);
      Integrand flux_squared;
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          flux_squared.matrix[i][j] = conormal[i] * conormal[j];
      flux_squared = on_unit_cell(points, flux_squared);

      const auto fill = [&](double *result)
      {
        for (std::size_t first = 0, in_volume = 0; first < points.size;)
        {
          while (volume.cells[in_volume] < points.cells[first])
            in_volume = volume.end_of_cell(in_volume);
          const double ratio =
              largest_ratio(CellIntegrals<dim>(points, flux_squared, first).matrix,
                            CellIntegrals<dim>(volume, diffusion, in_volume).matrix);
          if (std::isnan(ratio))
            throw InputError(problem.equation.diffusion[0].origin().message(
                "the diffusion is singular to round-off in the cut cell at " +
                point_text(points.position(first), points.n_axes) +
                ", so Boundary/Value cannot be imposed there"));
          for (const std::size_t end = points.end_of_cell(first); first < end; ++first)
            result[first] = 4 * ratio * used[first];
        }
      };
      return PointValues::filled(points.size, fill);
    }

    /// What multiplies u - value: the coefficients of each derivative of v, and of v.
    std::array<PointValues, 4>
    test_coefficients(const Case &problem, const Points &points, const PointValues &used)
    {
      // A coefficient may jump on the boundary itself.
      Points inside = points;
      inside.from_inside = true;
      Integrand at_boundary;
      add_diffusion(problem, inside, at_boundary);
      PointVector conormal = at_boundary.diffusion() * points.normal;
      PointValues outflow;
      for (unsigned int d = 0; d < points.dimension; ++d)
      {
        conormal[d] = used * conormal[d];
        outflow += used * points.normal[d] * inside.evaluate(problem.equation.convection[d], used);
      }
      // Where a flow enters, it carries the value in however small the diffusion is.
      const PointValues inflow = pointwise([](double out) { return std::max(-out, 0.); }, outflow);
      const auto penalty = points.dimension == 3 ? penalties<3> : penalties<2>;
      return {-1 * conormal[0], -1 * conormal[1], -1 * conormal[2],
              inflow + penalty(problem, points, used, conormal)};
    }

    PointValues weakly_imposed(const Case &problem, const Points &points)
    {
      return points.is_cut() ? 1 - natural_at(problem.boundary, points) : 0;
    }
  } // namespace

  void add_nitsche(const Case &problem, const Points &points, Integrand &integrand)
  {
    const PointValues used = weakly_imposed(problem, points);
    if (!used.any_nonzero())
      return;
    const std::array<PointValues, 4> test = test_coefficients(problem, points, used);
    for (unsigned int i = 0; i < test.size(); ++i)
    {
      integrand.matrix[i][Integrand::value] += test[i];
      if (i != Integrand::value)
        integrand.matrix[Integrand::value][i] += test[i];
    }
  }

  void add_nitsche_value(const Case &problem, const Points &points, Integrand &integrand)
  {
    const PointValues used = weakly_imposed(problem, points);
    const PointValues value = points.evaluate_state(problem.boundary.value, used);
    if (!used.any_nonzero() || !value.any_nonzero())
      return;
    const std::array<PointValues, 4> test = test_coefficients(problem, points, used);
    for (unsigned int i = 0; i < test.size(); ++i)
      integrand.load[i] += test[i] * value;
  }
} // namespace mlqs::detail
