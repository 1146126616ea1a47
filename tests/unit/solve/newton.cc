// Newton's method and the barrier on small dense problems, checked by the optimality conditions.
#include "solve/newton/newton.h"
#include "solve/newton/barrier.h"
#include "solve/newton/convergence.h"
#include "unit/solve/small_problems.h"

#include <gtest/gtest.h>

namespace mlqs::detail
{
  namespace
  {
    struct Notes : Observer
    {
      void note(const std::string &line) override { text += line + '\n'; }
      std::string text;
    };

    TEST(Newton, MeetsTheOptimalityConditions)
    {
      for (unsigned int seed = 0; seed < 10; ++seed)
        for (const double beta : {1e-3, 1e-7, 1e-11})
          for (const double gamma : {0., 1e-6})
          {
            SmallProblem small(seed);
            Notes notes;
            Iterate iterate;
            const NewtonReport report =
                solve_by_newton(small.problem, {beta, gamma, 1e-8, {}, true, ""}, notes, iterate);
            ASSERT_TRUE(report.total.converged) << notes.text;
            EXPECT_LT(small.distance_from_optimality(iterate.state, beta, gamma), 1e-7)
                << notes.text;
            EXPECT_LE(report.steps, 30) << notes.text;
            // Only a small beta is worth the barrier's steps.
            if (beta != 1e-7)
            {
              EXPECT_EQ(notes.text.find("barrier") != std::string::npos, beta < 1e-7) << notes.text;
            }
          }
    }

    TEST(Newton, NeedsOneStepFromASolution)
    {
      SmallProblem small(1);
      Observer silent;
      Iterate iterate;
      solve_by_newton(small.problem, {1e-9, 0, 1e-8, {}, true, ""}, silent, iterate);
      const NewtonReport again =
          solve_by_newton(small.problem, {1e-9, 0, 1e-8, 1e-9, true, ""}, silent, iterate);
      EXPECT_TRUE(again.total.converged);
      EXPECT_EQ(again.steps, 1);
    }

    TEST(Newton, TakesNoSmallResidualForASmallError)
    {
      NewtonConvergence convergence(1e-8);
      SolveReport report;
      convergence.record({0, 0.1, 0.5, 1e-4, 1}, 0.1, 1e-9);
      EXPECT_FALSE(convergence.has_ended({1e-12, 1e-16}, report));
      convergence.record({0, 0.1, 0.5, 0, 1}, 0.1, 1e-9);
      EXPECT_TRUE(convergence.has_ended({1e-12, 1e-16}, report));
      EXPECT_TRUE(report.converged);
    }

    TEST(Newton, WarnsAtTheFloorOfRoundOffAndFailsFarAboveIt)
    {
      for (const double noise : {1e-4, 0.5})
      {
        NewtonConvergence convergence(1e-8);
        SolveReport report;
        convergence.record({noise, noise, 0.5, 0.1, 1}, noise, 1e-3);
        EXPECT_FALSE(convergence.has_ended({1e-6, 1e-5}, report));
        EXPECT_TRUE(convergence.has_ended({1e-6, 1e-5}, report));
        EXPECT_EQ(report.converged, noise < 0.01);
        EXPECT_EQ(report.warnings.size(), noise < 0.01 ? 1 : 0);
      }
    }

    TEST(Barrier, ApproachesTheOptimumAndFindsItsActiveSet)
    {
      constexpr double beta = 1e-10;
      for (const double gamma : {0., 1e-6})
      {
        SmallProblem small(3);
        Iterate iterate = small.problem.zero();
        const auto take_step = [&](const LinearLaw &law)
        {
          NewtonProblem::Step step;
          small.problem.linearize(iterate, law, beta);
          small.problem.solve({1e-12}, step);
          for (std::size_t i = 0; i < SmallProblem::size; ++i)
          {
            iterate.state[i] += step.state[i];
            iterate.adjoint[i] += step.adjoint[i];
          }
        };
        Barrier barrier(small.problem, beta, gamma,
                        {small.problem, small.misfit.descent_at_zero.data(), small.misfit.at_zero,
                         beta, gamma});
        for (unsigned int count = 0; count < 40 && barrier.progress() > 1e-12; ++count)
        {
          take_step(barrier.linear_law());
          barrier.advance(iterate.adjoint.data());
        }
        EXPECT_LE(barrier.progress(), 1e-12);
        EXPECT_LT(small.distance_from_optimality(iterate.state, beta, gamma), 1e-5);

        take_step(barrier.active_set_law(0));
        EXPECT_LT(small.distance_from_optimality(iterate.state, beta, gamma), 1e-11);
        const auto is_on_bound = [](double q)
        { return std::abs(q - 0.5) < 1e-14 || std::abs(q + 1) < 1e-14; };
        EXPECT_GT(std::count_if(iterate.state.begin(), iterate.state.end(), is_on_bound), 5);
      }
    }
  } // namespace
} // namespace mlqs::detail
