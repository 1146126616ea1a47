// The rule on made-up iterations whose true errors are known.
#include "control/stopping_rule.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    struct End
    {
      Verdict verdict;
      double error;
      unsigned int n_steps;
    };

    /// The residual falls by one rate a step, and the error of the adjoint by another.
    End iterate(double residual_rate,
                double error_rate,

                Goal goal = Goal::residual_and_errors,
                unsigned int expected_steps = 0)
    {
      Observer silent;
      StoppingRule rule({}, goal, silent, {1});
      rule.expect_steps(expected_steps);
      rule.start_cycle(1);
      for (int k = 1;; ++k)
      {
        const double residual = std::pow(residual_rate, k), error = std::pow(error_rate, k);
        const double update = error / error_rate - error;
        if (const Verdict verdict =
                rule.judge({residual, residual, {residual, update}, {{1, 1}, 1}});
            verdict != Verdict::proceed)
          return {verdict, error, rule.n_steps()};
      }
    }

    TEST(StoppingRule, TakesNoStepTooManyWhereResidualAndErrorFallAlike)
    {
      const End end = iterate(9e-3, 9e-3);
      EXPECT_EQ(end.verdict, Verdict::accurate);
      EXPECT_EQ(end.n_steps, 4);
    }

    TEST(StoppingRule, WaitsForAnErrorThatHeavyRowsHide)
    {
      const End end = iterate(1e-5, 0.1);
      EXPECT_EQ(end.verdict, Verdict::accurate);
      EXPECT_LT(end.error, promised_tolerances * SolverSettings().tolerance);
      EXPECT_EQ(iterate(1e-5, 0.1, Goal::residual).n_steps, 2);
    }

    TEST(StoppingRule, TellsSlowFromExhausted)
    {
      const End slow = iterate(0.95, 0.95, Goal::residual_and_errors, 8);
      EXPECT_EQ(slow.verdict, Verdict::slow);
      EXPECT_LT(slow.n_steps, 8);
      const End exhausted = iterate(0.95, 0.95);
      EXPECT_EQ(exhausted.verdict, Verdict::exhausted);
      EXPECT_EQ(exhausted.n_steps, SolverSettings().max_iterations);
    }
  } // namespace
} // namespace mlqs::detail
