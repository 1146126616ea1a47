#include "precondition/factors.h"

#include <mlqs/factor/line_factorization.h>

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    /// A complex number is two of the array's.
    template <typename Number>
    ApproximateInverse factorize(const StencilMatrix<Number> &matrix,
                                 const FactorizationSettings &settings)
    {
      const auto factor = std::make_shared<const LineFactorization<Number>>(matrix, settings);
      const auto bind = [&factor](auto solve) -> LinearMap
      {
        return [factor, solve](const double *source, double *result)
        {
          ((*factor).*solve)(reinterpret_cast<const Number *>(source),
                             reinterpret_cast<Number *>(result));
        };
      };
      return {bind(&LineFactorization<Number>::solve),
              bind(&LineFactorization<Number>::solve_transposed), factor->max_order(),
              factor->memory_consumption()};
    }
  } // namespace

  ApproximateInverse factorize_scalar(const SharedMatrix &matrix, const PreconditionerPlan &plan)
  {
    if (matrix->grid.dimension == 3)
      return make_plane_cycle({matrix}, CycleKind::scalar, 0, plan.plane_cycle);
    return factorize(matrix->stencil(), plan.factorization);
  }

  ApproximateInverse
  factorize_complex(const StepMatrices &matrices, double s, const PreconditionerPlan &plan)
  {
    if (matrices.stiffness->grid.dimension == 3)
      return make_plane_cycle(matrices, CycleKind::complex, s, plan.plane_cycle);
    return factorize(shifted(matrices.stiffness->stencil(), matrices.observation_mass->stencil(),
                             std::complex<double>(0, s)),
                     plan.factorization);
  }

  ApproximateInverse
  factorize_coupled(const StepMatrices &matrices, double s, const PreconditionerPlan &plan)
  {
    const Grid &grid = matrices.stiffness->grid;
    if (grid.dimension == 3)
      return make_plane_cycle(matrices, CycleKind::coupled, s, plan.plane_cycle);
    ApproximateInverse factor = factorize(
        coupled(matrices.stiffness->stencil(), matrices.stiffness->transposed().stencil(),
                matrices.observation_mass->stencil(), matrices.control_mass->stencil(), s),
        plan.factorization);
    // What was factorised is symmetric, and for that has the adjoint equation first.
    factor.apply = [solve = factor.apply, nx = grid.nx,
                    lines = LineLoop(grid.ny, 2 * grid.nx, plan.factorization.n_threads,
                                     Ranks::alone())](const double *source, double *result)
    {
      lines.for_each(
          [=](std::size_t line)
          {
            for (std::size_t i = 2 * nx * line; i < 2 * nx * (line + 1); i += 2)
            {
              const double of_state = source[i];
              result[i] = source[i + 1];
              result[i + 1] = of_state;
            }
          });
      solve(result, result);
    };
    factor.apply_transposed = {};
    return factor;
  }

  SharedMatrix made_invertible(const SharedMatrix &mass)
  {
    const Grid &grid = mass->grid;
    double largest = 0;
    for (std::size_t node = 0; node < grid.n_nodes(); ++node)
      largest = std::max(largest, mass->diagonal(node));
    largest = grid.ranks->largest(largest);

    const auto result = std::make_shared<GridMatrix>(grid, mass->symmetric);
    GridMatrix::Writer writer(*result, grid.n_lines());
    for (std::size_t line = 0; line < grid.n_lines(); ++line)
    {
      std::vector<double> entries(mass->line(line), mass->line(line) + mass->line_size());
      double *const diagonal = &entries[grid.place(0, 0) * grid.nx];
      std::replace(diagonal, diagonal + grid.nx, 0., largest);
      writer.write(line, entries.data());
    }
    return result;
  }

  ApproximateInverse factorize_mass(const SharedMatrix &mass, const PreconditionerPlan &plan)
  {
    // On a tensor-product mesh, order one is exact.
    PreconditionerPlan cheap = plan;
    cheap.factorization = {2,
                           0,
                           0,
                           Precision::double_precision,
                           Weighting::uniform,
                           plan.factorization.n_threads,
                           plan.factorization.instruction_set,
                           {}};
    cheap.plane_cycle.weighting = Weighting::uniform;
    return factorize_scalar(made_invertible(mass), cheap);
  }
} // namespace mlqs::detail
