// The active set method: its step counts, and the corners of its domain.
#include "regression/solve_case.h"
#include "support/input_error.h"
#include "support/program.h"

#include <gtest/gtest.h>

namespace mlqs::testing
{
  namespace
  {
    const std::string waves = "Objective/Desired state = sin(2*pi*x) * sin(2*pi*y) * exp(2*x) / 6";
    const std::string plateau =
        "Objective/Desired state = abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25";
    const Entries bounded_and_sparse{waves, "Control/Lower bound = -30", "Control/Upper bound = 30",
                                     "Objective/Sparsity weight = 1e-3"};

    int steps(const detail::Solution &solution)
    {
      return static_cast<int>(solution.newton_steps.value_or(1000));
    }

    TEST(ActiveSets, FewStepsOnAnyMesh)
    {
      for (const Entries &problem :
           {bounded_and_sparse, Entries{waves, "Objective/Sparsity weight = 1e-3"},
            Entries{plateau, "Control/Lower bound = 0", "Control/Upper bound = 50"},
            Entries{"Objective/Desired state = sin(pi*x) * sin(pi*y)", "Control/Upper bound = 15"}})
      {
        const Entries entries = problem + Entries{"Objective/Beta = 1e-8"};
        const int coarse = steps(solve_case(entries + cells(48)));
        const int fine = steps(solve_case(entries + cells(96)));
        EXPECT_LE(std::max(coarse, fine), 25) << problem.back();
        EXPECT_LE(fine, coarse + 4) << problem.back();
      }
    }

    const std::string slot = "Equation/Diffusion = if(abs(y - 0.5) < 0.05 && x < 0.8, 1e-6, 1)";

    /// In the slot the problem is close to an obstacle problem, whose active set the tangents move
    /// by one cell a step.
    TEST(ActiveSets, InsulatingSlot)
    {
      const auto solution = solve_case(
          {"Mesh/Cells = 87, 104", slot, "Objective/Desired state = x > 0.5",
           "Objective/Beta = 1e-3", "Control/Region = x < 0.3", "Control/Lower bound = 0"});
      EXPECT_NEAR(solution.objective, 0.2463945, 1e-7);
      EXPECT_LE(steps(solution), 40);
    }

    TEST(ActiveSets, ContrastsPartialObservationAndFlowAgreeWithUmfpack)
    {
      const std::string step = "Objective/Desired state = x > 0.5";
      for (const Entries &problem :
           {Entries{slot, step, "Objective/Beta = 1e-7", "Objective/Sparsity weight = 1e-4",
                    "Control/Lower bound = 0", "Control/Upper bound = 50",
                    "Control/Region = x < 0.6"},
            Entries{"Equation/Diffusion = if(hypot(x - 0.5, y - 0.5) < 0.25, 1e-4, 1)", step,
                    "Objective/Beta = 1e-8", "Control/Lower bound = -5", "Control/Upper bound = 20",
                    "Objective/Observation weight = y > 0.4"},
            Entries{"Objective/Desired state = sin(pi*y) * (x < 0.8)", "Objective/Beta = 1e-9",
                    "Control/Lower bound = 0", "Control/Region = x < 0.3",
                    "Objective/Observation weight = x > 0.6"},
            Entries{plateau, "Equation/Diffusion = 1e-2", "Objective/Beta = 1e-8",
                    "Objective/Sparsity weight = 1e-3", "Control/Lower bound = -1",
                    "Control/Upper bound = 1",
                    "Equation/Convection = 4*(2*y-1)*x*(1-x); -4*(2*x-1)*y*(1-y)"}})
      {
        const auto ours = solve_case(problem + cells(37));
        const auto direct =
            solve_case(problem + cells(37) +
                       Entries{"Solver/Preconditioner = umfpack", "Solver/Tolerance = 1e-10"});
        EXPECT_LE(steps(ours), 40) << problem.back();
        EXPECT_LT(relative_difference(ours.state, direct.state), 1e-6) << problem.back();
        EXPECT_LT(relative_difference(ours.control, direct.control), 1e-6) << problem.back();
      }
    }

    TEST(ActiveSets, CoarserMeshLeavesFewStepsAndTheLogCountsItsOwn)
    {
      Transcript log;
      const Entries entries = bounded_and_sparse + cells(257) +
                              Entries{"Objective/Beta = 1e-5", "Boundary/Value = x/50"};
      EXPECT_LE(steps(solve_sweep(entries, {}, log).back()), 3);
      EXPECT_TRUE(mentions(log.notes, {"Newton step 1 on 64 x 64 cells", "on coarser meshes"}));
      EXPECT_EQ(log.warnings, "");

      // No Gauss point of the coarser mesh lies in this region.
      EXPECT_NO_THROW(solve_case(bounded_and_sparse + cells(128) +
                                 Entries{"Control/Region = abs(x - 0.508) < 0.002"}));
    }

    TEST(ActiveSets, ToleranceBelowTheFloorIsAWarning)
    {
      Transcript log;
      const Entries entries = bounded_and_sparse + cells(24) + Entries{"Objective/Beta = 1e-5"};
      const auto floored =
          solve_sweep(entries + Entries{"Solver/Tolerance = 1e-19"}, {}, log).back();
      EXPECT_TRUE(mentions(log.warnings, {"round-off's floor", "relative error"}));
      EXPECT_LT(relative_difference(solve_case(entries).control, floored.control), 1e-6);
    }

    TEST(ActiveSets, BoundsThatAreNeverMetChangeNothing)
    {
      const Entries entries = paper_example() + cells(24) + Entries{"Objective/Beta = 1e-5"};
      const auto free = solve_case(entries);
      const auto bounded = solve_case(entries + Entries{"Control/Lower bound = -1e4"});
      EXPECT_LT(relative_difference(bounded.control, free.control), 1e-6);
      EXPECT_NEAR(bounded.objective / free.objective, 1, 1e-8);
      EXPECT_LE(steps(bounded), 5);
    }

    TEST(ActiveSets, EqualBoundsGiveTheForwardProblem)
    {
      const auto fixed = solve_case(cells(24) + Entries{waves, "Control/Lower bound = exp(x)",
                                                        "Control/Upper bound = exp(x)"});
      const auto forward =
          solve_case(cells(24) + Entries{"Problem = forward", "Equation/Source = exp(x)"});
      EXPECT_LT(relative_difference(fixed.state, forward.state), 1e-7);
    }

    TEST(ActiveSets, HighPriceSwitchesTheControlOff)
    {
      const auto solution = solve_case(cells(16) + Entries{waves, "Objective/Sparsity weight = 1"});
      EXPECT_EQ(solution.control, std::vector<double>(17 * 17, 0.));
      EXPECT_EQ(solution.active_set, std::vector<double>(17 * 17, 2.));
    }

    /// The adjoint is rounding noise, on the kink of the control law.
    TEST(ActiveSets, TargetMetWithTheControlOnItsBound)
    {
      const auto solution =
          solve_case({"Mesh/Cells = 24", "Boundary/Value = 1", "Objective/Desired state = 1",
                      "Control/Lower bound = 0", "Objective/Beta = 1e-6"});
      EXPECT_LT(relative_difference(solution.state, std::vector<double>(25 * 25, 1.)), 1e-8);
      EXPECT_LT(solution.control_norm, 1e-6);
      EXPECT_LE(steps(solution), 25);
    }

    /// K is singular, and so is Newton's system whenever every point is active.
    TEST(ActiveSets, OnlyNeumannSides)
    {
      const Entries entries{"Mesh/Cells = 24",
                            "Boundary/Natural sides = left, right, bottom, top",
                            "Objective/Desired state = 5 + cos(pi*x)",
                            "Control/Lower bound = -1",
                            "Control/Upper bound = 1",
                            "Objective/Sparsity weight = 1e-3"};
      for (const std::string beta : {"1e-2", "1e-8"})
      {
        const Entries singular = entries + Entries{"Objective/Beta = " + beta};
        const auto solution = solve_case(singular);
        const auto nearby = solve_case(singular + Entries{"Equation/Reaction = 1e-5"});
        EXPECT_LT(relative_difference(solution.state, nearby.state), 1e-4);
        EXPECT_LE(steps(solution), 25);
      }
    }

    TEST(ActiveSets, SweepStartsFromTheLastSolution)
    {
      const Entries entries = bounded_and_sparse + cells(32);
      const auto cold = solve_case(entries + Entries{"Objective/Beta = 1e-7"});
      for (const std::string betas : {"1e-3, 3e-7, 1e-7", "1e-8, 1e-7"})
      {
        const auto warm = solve_case(entries + Entries{"Objective/Beta = " + betas});
        EXPECT_LT(relative_difference(warm.control, cold.control), 1e-6) << betas;
        EXPECT_LT(steps(warm), steps(cold)) << betas;
      }
    }

    TEST(ActiveSets, ScaleOfTheDataDoesNotMatter)
    {
      const auto solve_scaled = [](const std::string &scale)
      {
        return solve_case({"Mesh/Cells = 24", "Constants = c = " + scale, waves + " * c",
                           "Control/Upper bound = 10 * c", "Objective/Beta = 1e-6"});
      };
      const auto unit = solve_scaled("1");
      EXPECT_LT(relative_difference(solve_scaled("1e-12").control, unit.control, 1e-12), 1e-6);
      EXPECT_LT(relative_difference(solve_scaled("1e12").control, unit.control, 1e12), 1e-6);
    }

    TEST(OptimumOfZero, IsNoSingularity)
    {
      for (const std::string reason : {"Objective/Sparsity weight = 1", "Control/Upper bound = 0"})
      {
        const auto solution = solve_case({"Dimension = 3", "Mesh/Cells = 4", "Time/End time = 1",
                                          "Time/Steps = 4", "Objective/Desired state = x", reason});
        EXPECT_NEAR(solution.objective, 1. / 6, 1e-9);
        EXPECT_LT(solution.control_norm, 1e-9);
      }
    }
  } // namespace
} // namespace mlqs::testing
