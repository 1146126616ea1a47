// The solution must be the optimum of the discrete problem. Nothing here uses the program's
// matrices or its control law.
#include "regression/solve_case.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::testing
{
  namespace
  {
    constexpr int n = 32;
    constexpr double h = 1. / n;

    /// -laplace(u) + flow u_x = f on the unit square, u = 0 on the boundary.
    struct Problem
    {
      double beta;
      double gamma;
      double lower;
      double upper;
      double flow = 0;
      double region_end = 1;

      static double desired(double x, double y)
      {
        return std::sin(2 * M_PI * x) * std::sin(2 * M_PI * y) * std::exp(2 * x) / 6;
      }

      Entries entries() const
      {
        const auto text = [](double value) { return ::testing::PrintToString(value); };
        return cells(n) +
               Entries{"Objective/Desired state = sin(2*pi*x) * sin(2*pi*y) * exp(2*x) / 6",
                       "Objective/Beta = " + text(beta),
                       "Objective/Sparsity weight = " + text(gamma),
                       "Control/Lower bound = " + text(lower),
                       "Control/Upper bound = " + text(upper),
                       "Control/Region = x < " + text(region_end),
                       "Equation/Convection = " + text(flow) + "; 0"};
      }

      double cost(double f) const { return beta * f * f + gamma * std::abs(f); }

      /// Tries each f at which cost(f) - lambda f can have its minimum.
      double best_control(double lambda) const
      {
        double best = lower;
        for (double f : {upper, 0., (lambda - gamma) / (2 * beta), (lambda + gamma) / (2 * beta)})
        {
          f = std::clamp(f, lower, upper);
          if (cost(f) - lambda * f < cost(best) - lambda * best)
            best = f;
        }
        return best;
      }
    };

    struct ValueAndGradient
    {
      double value = 0;
      double x = 0;
      double y = 0;
    };

    /// Integrates the state and adjoint equations against each shape function, and the objective.
    class Residuals
    {
    public:
      Residuals(const Problem &problem, const detail::Solution &solution)
      {
        const double offset = std::sqrt(0.15);
        const std::array<std::pair<double, double>, 3> gauss{
            {{0.5 - offset, 5. / 18}, {0.5, 8. / 18}, {0.5 + offset, 5. / 18}}};
        for (int j = 0; j < n; ++j)
          for (int i = 0; i < n; ++i)
            for (const auto &[s, s_weight] : gauss)
              for (const auto &[t, t_weight] : gauss)
                add_point(problem, solution, i, j, s, t, s_weight * t_weight * h * h);
      }

      using Field = std::array<std::array<double, n + 1>, n + 1>;
      Field state{}, adjoint{}, control_load{}, misfit_load{};
      double objective = 0;

    private:
      void add_point(const Problem &problem,
                     const detail::Solution &solution,
                     int i,
                     int j,
                     double s,
                     double t,
                     double weight)
      {
        const std::array<ValueAndGradient, 4> shapes{{{(1 - s) * (1 - t), (t - 1) / h, (s - 1) / h},
                                                      {s * (1 - t), (1 - t) / h, -s / h},
                                                      {(1 - s) * t, -t / h, (1 - s) / h},
                                                      {s * t, t / h, s / h}}};
        const auto interpolate = [&](const std::vector<double> &field)
        {
          ValueAndGradient sum;
          for (int k = 0; k < 4; ++k)
          {
            const double value = field[i + k % 2 + (n + 1) * (j + k / 2)];
            sum = {sum.value + value * shapes[k].value, sum.x + value * shapes[k].x,
                   sum.y + value * shapes[k].y};
          }
          return sum;
        };
        const auto u = interpolate(solution.state);
        const auto lambda = interpolate(solution.adjoint);
        const double x = (i + s) * h;
        const double f = x < problem.region_end ? problem.best_control(lambda.value) : 0;
        const double misfit = u.value - Problem::desired(x, (j + t) * h);
        objective += weight * (misfit * misfit / 2 + problem.cost(f));

        for (int k = 0; k < 4; ++k)
        {
          const ValueAndGradient &v = shapes[k];
          const auto add = [&](Field &field, double term)
          { field[j + k / 2][i + k % 2] += weight * term; };
          add(state, u.x * v.x + u.y * v.y + (problem.flow * u.x - f) * v.value);
          add(adjoint, lambda.x * v.x + lambda.y * v.y + problem.flow * v.x * lambda.value +
                           misfit * v.value);
          add(control_load, f * v.value);
          add(misfit_load, misfit * v.value);
        }
      }
    };

    double interior_norm(const Residuals::Field &field)
    {
      double square = 0;
      for (int j = 1; j < n; ++j)
        for (int i = 1; i < n; ++i)
          square += field[j][i] * field[j][i];
      return std::sqrt(square);
    }

    void expect_optimal(const Problem &problem)
    {
      SCOPED_TRACE(::testing::PrintToString(problem.entries()));
      const detail::Solution solution = solve_case(problem.entries());
      const Residuals residuals(problem, solution);
      EXPECT_LT(interior_norm(residuals.state), 1e-6 * interior_norm(residuals.control_load));
      EXPECT_LT(interior_norm(residuals.adjoint), 1e-6 * interior_norm(residuals.misfit_load));
      EXPECT_NEAR(solution.objective / residuals.objective, 1, 1e-9);

      int n_active = 0;
      for (std::size_t node = 0; node < solution.control.size(); ++node)
      {
        const double f = solution.control[node];
        if (static_cast<double>(node % (n + 1)) * h > problem.region_end)
        {
          ASSERT_EQ(f, 0);
          continue;
        }
        ASSERT_TRUE(problem.lower <= f && f <= problem.upper) << f << " at node " << node;
        ASSERT_NEAR(f, problem.best_control(solution.adjoint[node]), 1e-6);
        const int code =
            f == 0 && problem.gamma > 0 ? 2 : int{f == problem.upper} - int{f == problem.lower};
        ASSERT_EQ(solution.active_set[node], code);
        n_active += code != 0;
      }
      EXPECT_GT(n_active, 4 * n);
    }

    TEST(Optimality, BoundedAndSparseProblems)
    {
      for (const double beta : {1e-4, 1e-8})
      {
        expect_optimal({beta, 0, -10, 10});
        expect_optimal({beta, 0, 1, 20}); // Zero is outside the bounds, at boundary nodes too.
        expect_optimal({beta, 1e-3, -1e6, 1e6});
        expect_optimal({beta, 1e-3, -30, 30});
        expect_optimal({beta, 2e-4, 0, 30, 8, 0.75});
      }
    }

    /// The optimal value is quadratic in a constant source, with the derivative -integral(lambda).
    /// That holds only if the adjoint is that of the stabilised discrete equation.
    TEST(Optimality, AdjointOfStabilisedConvectionIsConsistent)
    {
      const Entries entries =
          cells(n) + Entries{"Equation/Diffusion = 1e-3", "Equation/Convection = 1 + y; x*x - y",
                             "Objective/Desired state = x*y", "Objective/Beta = 1e-3",
                             "Control/Region = x < 0.5"};
      const auto objective = [&](const std::string &source)
      { return solve_case(entries + Entries{"Equation/Source = " + source}).objective; };
      const std::vector<double> adjoint = solve_case(entries).adjoint;
      const double integral = h * h * std::accumulate(adjoint.begin(), adjoint.end(), 0.);
      EXPECT_NEAR((objective("0.1") - objective("-0.1")) / 0.2 / -integral, 1, 1e-6);
    }
  } // namespace
} // namespace mlqs::testing
