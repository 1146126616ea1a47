#pragma once

#include "fem/discrete_problem.h"
#include "regression/solve_case.h"
#include "support/input_error.h"

#include <cmath>

namespace mlqs::testing
{
  inline const Entries forward{"Problem = forward"};
  inline const Entries in_3d{"Dimension = 3"};

  /// The warnings of discretising a case, one to a line.
  inline std::string warnings_of(const Entries &entries)
  {
    struct Collector : detail::Observer
    {
      void warn(const std::string &line) override { lines += line + "\n"; }
      std::string lines;
    } collector;
    detail::DiscreteProblem::create(read(entries), collector)->assemble();
    return collector.lines;
  }

  inline std::string refusal_of(const Entries &entries)
  {
    return input_error_of([&] { solve_case(entries); });
  }

  /// From `n` cells to twice as many, the errors of u and f fall at least with this order.
  inline void expect_order(const Entries &entries, unsigned int n, double order = 1.85)
  {
    const auto coarse = solve_case(entries + cells(n));
    const auto fine = solve_case(entries + cells(2 * n));
    const auto measured = [](const std::optional<double> &a, const std::optional<double> &b)
    { return std::log2(a.value_or(NAN) / b.value_or(NAN)); };
    EXPECT_GT(measured(coarse.state_error, fine.state_error), order)
        << ::testing::PrintToString(entries);
    if (!fine.control.empty())
    {
      EXPECT_GT(measured(coarse.control_error, fine.control_error), order)
          << ::testing::PrintToString(entries);
    }
  }

  /// exp(x) cos(2y), which is its own derivative by x and has the Laplacian -3 u.
  inline const std::string wave = "(exp(x) * cos(2*y))";
  inline const std::string wave_y = "(-2 * exp(x) * sin(2*y))";
} // namespace mlqs::testing
