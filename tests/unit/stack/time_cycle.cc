#include "stack/time/time_cycle.h"

#include "thread_ranks.h"

#include <mlqs/factor/line_factorization.h>

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  using namespace detail;

  namespace
  {
    constexpr double weight_of_masses = 3;

    /// A nine-point matrix with `centre` on its diagonal and `around` beside it.
    SharedMatrix nine_points(const Grid &grid, double centre, double around)
    {
      const auto matrix = std::make_shared<GridMatrix>(grid, true);
      GridMatrix::Writer writer(*matrix, grid.ny);
      for (std::size_t j = 0; j < grid.ny; ++j)
      {
        std::vector<double> line(matrix->line_size());
        for (std::size_t place = 0; place < 9; ++place)
          for (std::size_t i = 0; i < grid.nx; ++i)
            if (i + place % 3 - 1 < grid.nx && j + place / 3 - 1 < grid.ny)
              line[place * grid.nx + i] = place == 4 ? centre : around;
        writer.write(j, line.data());
      }
      return matrix;
    }

    ApproximateInverse invert_exactly(const StepMatrices &step, unsigned int /*level*/)
    {
      using Complex = std::complex<double>;
      FactorizationSettings exact;
      exact.max_order = 16;
      exact.precision = Precision::double_precision;
      const auto factor = std::make_shared<LineFactorization<Complex>>(
          shifted(step.stiffness->stencil(), step.control_mass->stencil(),
                  Complex(0, weight_of_masses)),
          exact);
      const auto solve = [factor](const double *source, double *result) {
        factor->solve(reinterpret_cast<const Complex *>(source),
                      reinterpret_cast<Complex *>(result));
      };
      return {solve, {}};
    }

    /// This rank's part of one cycle, applied to a rough vector.
    std::vector<double>
    apply_cycle(const Ranks &ranks, std::size_t n_steps, const TimeCycleSettings &settings)
    {
      SystemMatrices matrices;
      matrices.grid = Grid(GridShape{4, 5});
      matrices.n_steps = n_steps;
      matrices.step_ranks = &ranks;
      matrices.own_steps = ranks.share(n_steps);
      const SharedMatrix mass = nine_points(matrices.grid, 0.5, 0.05);
      matrices.steps.assign(matrices.own_steps.size(), {nine_points(matrices.grid, 8, -1), mass,
                                                        mass, nine_points(matrices.grid, 10, 1)});
      const auto system = std::make_shared<BalancedOperator>(matrices, weight_of_masses, 1);

      std::vector<double> data(system->size());
      for (std::size_t i = 0; i < data.size(); ++i)
        data[i] = std::sin(std::pow(i + matrices.own_steps.begin * system->step_size(), 2));
      std::vector<double> result(data.size(), NAN);
      make_time_cycle(system, settings).apply(data.data(), result.data());
      return result;
    }
  } // namespace

  TEST(TimeCycle, LosesNothingByTrustingExactInverses)
  {
    for (const std::size_t n_steps : {1, 2, 7, 37, 64})
      for (const unsigned int n_ranks : {1, 2, 3})
        for (const unsigned int n_threads : {1, 3})
          ThreadRanks::run(
              n_ranks,
              [&](const Ranks &ranks)
              {
                TimeCycleSettings settings{invert_exactly, n_threads};
                const std::vector<double> expected = apply_cycle(ranks, n_steps, settings);
                settings.trusts_inverses = true;
                const std::vector<double> found = apply_cycle(ranks, n_steps, settings);
                for (std::size_t i = 0; i < found.size(); ++i)
                  ASSERT_NEAR(found[i], expected[i], 1e-11)
                      << n_steps << " steps, " << n_ranks << " ranks, " << n_threads << " threads";
              });
  }
} // namespace mlqs::testing
