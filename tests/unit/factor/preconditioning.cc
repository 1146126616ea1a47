// At a low order the factorisation is a preconditioner.

#include <mlqs/factor/line_factorization.h>

#include "unit/factor/model_problems.h"

#include <gtest/gtest.h>

#include <future>
#include <limits>

namespace mlqs::testing
{
  namespace
  {
    template <typename Number>
    std::vector<Number> solved(const LineFactorization<Number> &factorization,
                               std::vector<Number> vector)
    {
      factorization.solve(vector.data(), vector.data());
      return vector;
    }

    /// The error left by a few steps of iterative refinement towards a known solution.
    template <typename Number>
    double error_after(int n_steps,
                       const StoredStencil<Number> &matrix,
                       const FactorizationSettings &settings = {})
    {
      const LineFactorization<Number> factorization(matrix.view(), settings);
      std::vector<Number> solution = random_vector<Number>(factorization.size(), 3);
      for (std::size_t i = 0; i < solution.size(); ++i)
        solution[i] += 2 + std::sin(7.0 * static_cast<double>(i) / solution.size());
      const std::vector<Number> b = matrix.times(solution);
      std::vector<Number> x(b.size());
      for (int step = 0; step < n_steps; ++step)
      {
        std::vector<Number> residual = matrix.times(x);
        std::transform(b.begin(), b.end(), residual.begin(), residual.begin(), std::minus<>());
        const std::vector<Number> change = solved(factorization, residual);
        std::transform(x.begin(), x.end(), change.begin(), x.begin(), std::plus<>());
      }
      return relative_distance(x, solution);
    }

    FactorizationSettings with_order(unsigned int order, Weighting weighting = Weighting::automatic)
    {
      FactorizationSettings settings;
      settings.max_order = order;
      settings.weighting = weighting;
      return settings;
    }

    const GridShape grid{201, 150};
  } // namespace

  TEST(Factor, GainsTwoDigitsAStepWithDefaults)
  {
    const auto varying = assemble(grid,
                                  [](double x, double y) {
                                    return Coefficients{std::exp(3 * x * y), 1 + x};
                                  });
    const auto mass = assemble(grid, Coefficients{0, 0, 0, 0, 200});
    EXPECT_LT(error_after(4, varying), 1e-8);
    EXPECT_LT(error_after(4, complex_shift(varying, mass)), 1e-8);
    EXPECT_LT(error_after(4, coupled(varying, mass, mass)), 1e-8);
    EXPECT_LT(error_after(4, assemble(grid, Coefficients{1e4, 1})), 1e-8);
    EXPECT_LT(error_after(4, assemble(grid, Coefficients{1, 1e4})), 1e-8);
    EXPECT_LT(error_after(4, assemble({40, 700}, Coefficients{})), 1e-8);
  }

  TEST(Factor, PassesResonancesWhereOnlyControlActs)
  {
    const GridShape square{123, 123};
    const double s = 2e4;
    const auto waves = assemble(square, Coefficients{1, 1, 0, 0, -1600});
    const auto everywhere = assemble(square, Coefficients{0, 0, 0, 0, s});
    const auto corner = assemble(square,
                                 [s](double x, double y) {
                                   return Coefficients{0, 0, 0, 0, x < 0.25 && y < 0.25 ? s : 0};
                                 });
    FactorizationSettings settings = with_order(32, Weighting::uniform);
    settings.precision = Precision::double_precision;
    EXPECT_LT(error_after(3, coupled(waves, corner, everywhere), settings), 1e-6);
    EXPECT_LT(error_after(3, coupled(waves, everywhere, corner), settings), 1e-6);

    // Each width of SIMD cuts a line at other places, and so meets other small pivots.
    settings.max_order = 24;
    for (const InstructionSet instruction_set : available_instruction_sets())
    {
      SCOPED_TRACE(to_string(instruction_set));
      settings.instruction_set = instruction_set;
      EXPECT_LT(error_after(3, coupled(waves, corner, everywhere), settings), 1e-9);
      EXPECT_LT(error_after(3, coupled(waves, everywhere, corner), settings), 1e-9);
    }
  }

  // Control reaches into the slot at one place and observation at another, so that along one line
  // the two unknowns need opposite scalings.
  TEST(Factor, CrossesAnInsulatorWithControlAndObservationApart)
  {
    const auto where = [](const GridShape &shape, auto inside)
    {
      return assemble(shape,
                      [inside](double x, double y) {
                        return Coefficients{0, 0, 0, 0, inside(x, y) ? 2e4 : 0};
                      });
    };
    for (const GridShape shape : {GridShape{99, 79}, GridShape{149, 119}})
    {
      const auto slot = assemble(shape,
                                 [](double x, double y)
                                 {
                                   const double a = std::abs(y - 0.5) < 0.05 && x < 0.8 ? 1e-6 : 1;
                                   return Coefficients{a, a};
                                 });
      const auto strip = where(shape, [](double x, double) { return x > 0.7; });
      const auto patches = where(shape, [](double x, double y)
                                 { return std::sin(12 * x) * std::sin(12 * y) > 0.7; });
      for (const unsigned int order : {16, 32})
      {
        FactorizationSettings settings = with_order(order);
        settings.precision = Precision::double_precision;
        EXPECT_LT(error_after(3, coupled(slot, strip, patches), settings), 1e-6) << order;
        EXPECT_LT(error_after(3, coupled(slot, patches, strip), settings), 1e-6) << order;
      }
    }
  }

  TEST(Factor, ImprovesWithTheOrder)
  {
    const auto laplace = assemble(grid, Coefficients{});
    for (const Weighting weighting : {Weighting::smooth, Weighting::uniform})
    {
      double previous = std::numeric_limits<double>::infinity();
      for (const unsigned int order : {3, 6, 9, 12})
      {
        FactorizationSettings settings = with_order(order, weighting);
        settings.precision = Precision::double_precision;
        const double error = error_after(1, laplace, settings);
        EXPECT_LT(error, previous / 10) << "order " << order;
        previous = error;
      }
      EXPECT_LT(previous, 1e-6);
    }
  }

  TEST(Factor, SmoothWeightingKeepsConstantsExactly)
  {
    const auto laplace = assemble(grid, Coefficients{});
    const std::vector<double> ones(grid.n_nodes(), 1);
    const auto error = [&](Weighting weighting)
    {
      FactorizationSettings settings = with_order(2, weighting);
      settings.precision = Precision::double_precision;
      return relative_distance(
          solved(LineFactorization(laplace.view(), settings), laplace.times(ones)), ones);
    };
    EXPECT_LT(error(Weighting::smooth), 1e-10);
    EXPECT_GT(error(Weighting::uniform), 1e-2);
  }

  TEST(Factor, AToleranceChoosesTheOrder)
  {
    const auto laplace = assemble(grid, Coefficients{});
    unsigned int previous = 0;
    for (const double tolerance : {1e-2, 1e-4, 1e-6})
    {
      FactorizationSettings settings = with_order(40, Weighting::uniform);
      settings.precision = Precision::double_precision;
      settings.truncation_tolerance = tolerance;
      const unsigned int order = LineFactorization(laplace.view(), settings).max_order();
      EXPECT_GT(order, previous);
      EXPECT_LT(order, 16U);
      EXPECT_LT(error_after(1, laplace, settings), 1000 * tolerance);
      previous = order;
    }
  }

  TEST(Factor, SinglePrecisionServesAnyScale)
  {
    const auto laplace = assemble({60, 50}, Coefficients{});
    const std::vector<double> b = random_vector<double>(laplace.shape.size(), 4);
    const std::vector<double> reference = solved(LineFactorization(laplace.view()), b);
    const auto scaled = [](std::vector<double> numbers, double factor)
    {
      for (double &number : numbers)
        number *= factor;
      return numbers;
    };
    for (const double matrix_scale : {1e-100, 1e-12, 1.0, 1e30, 1e100})
      for (const double data_scale : {1e-100, 1e-38, 1e-14, 1e14, 1e39, 1e100})
      {
        auto matrix = laplace;
        matrix.coefficients = scaled(laplace.coefficients, matrix_scale);
        const auto x = solved(LineFactorization(matrix.view()), scaled(b, data_scale));
        EXPECT_LT(relative_distance(scaled(x, matrix_scale / data_scale), reference), 1e-3)
            << matrix_scale << ' ' << data_scale;
      }
    const std::vector<double> zero(b.size());
    EXPECT_EQ(solved(LineFactorization(laplace.view()), zero), zero);
  }

  TEST(Factor, ThreadsDoNotChangeTheResult)
  {
    const auto laplace = assemble(grid, Coefficients{});
    const std::vector<double> b = random_vector<double>(grid.n_nodes(), 5);
    const std::vector<double> reference = solved(LineFactorization(laplace.view()), b);

    FactorizationSettings settings;
    settings.n_threads = 2;
    const LineFactorization shared(laplace.view(), settings);
    const auto solve_repeatedly = [&]
    {
      for (int repetition = 0; repetition < 10; ++repetition)
        EXPECT_EQ(solved(shared, b), reference);
    };
    std::future<void> other = std::async(std::launch::async, solve_repeatedly);
    solve_repeatedly();
    other.get();
  }

  TEST(Factor, ProgressRisesToOneAndMayCancel)
  {
    const auto laplace = assemble(grid, Coefficients{});
    for (const unsigned int n_threads : {1, 2})
    {
      FactorizationSettings settings;
      settings.n_threads = n_threads;
      std::vector<double> fractions;
      settings.progress = [&](double fraction) { fractions.push_back(fraction); };
      const LineFactorization factorization(laplace.view(), settings);
      EXPECT_TRUE(std::is_sorted(fractions.begin(), fractions.end()));
      EXPECT_EQ(fractions.back(), 1);

      settings.progress = [](double) { throw std::logic_error("cancelled"); };
      EXPECT_THROW(LineFactorization(laplace.view(), settings), std::logic_error);
    }
  }

  TEST(Factor, LeavesDenormalNumbersToTheCaller)
  {
    const auto laplace = assemble({20, 20}, Coefficients{});
    solved(LineFactorization(laplace.view()), std::vector<double>(400, 1));
    const volatile double smallest_normal = std::numeric_limits<double>::min();
    EXPECT_GT(smallest_normal / 4 * 2, 0);
  }
} // namespace mlqs::testing
