// Where a few rows of the matrix are far heavier than the rest and carry data, the residual shows
// those alone. It then falls much faster than the error.

#include "base/text.h"
#include "regression/solve_case.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    const Entries plate{"Mesh/Cells = 8", "Boundary/Value = 1 + x",
                        "Boundary/Natural sides = right", "Objective/Desired state = sin(3*x) + y",
                        "Objective/Beta = 1e-5"};

    void expect_direct_solution(const Entries &entries)
    {
      const auto ours = solve_case(entries);
      const auto direct = solve_case(
          entries + Entries{"Solver/Preconditioner = umfpack", "Solver/Tolerance = 1e-14"});
      EXPECT_NEAR(ours.control_norm / direct.control_norm, 1, 1e-6);
      EXPECT_NEAR(ours.misfit / direct.misfit, 1, 1e-6);
    }

    TEST(HeavyRows, DoNotHideTheErrorOfTheOthers)
    {
      for (const Entries &heavy :
           {Entries{"Equation/Diffusion = if(y > 0.7, 1e6, 1)"},
            Entries{"Equation/Diffusion = if(y > 0.9, 1e9, 1)"},
            Entries{"Equation/Reaction = 1e11 * (y > 0.7)", "Equation/Source = 1e11 * (y > 0.7)"},
            Entries{"Boundary/Natural sides = right, top", "Boundary/Robin = 1e10 * (y > 0.999)",
                    "Boundary/Flux = 1e10 * (y > 0.999)"}})
        for (const Entries &kind :
             {Entries{"Dimension = 2"}, Entries{"Dimension = 3"},
              Entries{"Time/End time = 0.2", "Time/Steps = 16"},
              Entries{"Time/End time = 0.2", "Time/Steps = 16", "Control/Sides = right"}})
        {
          SCOPED_TRACE(heavy.back() + ", " + kind.back());
          expect_direct_solution(plate + heavy + kind);
        }
    }

    TEST(HeavyRows, AMovingBandOfHeavyWeightDoesNotEndTheIteration)
    {
      const std::string band = "(t > 0.3) * (abs(hypot(x - 0.3 - 0.3*t, y - 0.5) - 0.15) < 0.02)";
      const auto solution =
          solve_case({"Mesh/Cells = 32", "Time/End time = 1", "Time/Steps = 20",
                      "Objective/Desired state = exp(x)*y*t", "Solver/Tolerance = 1e-6",
                      "Objective/Observation weight = 1 + 1e11 * " + band});
      // From UMFPACK.
      EXPECT_NEAR(solution.objective, 1.882037, 1e-6);
    }

    TEST(Offset, DoesNotHideASmallSignal)
    {
      const auto control_at = [](const std::string &level)
      {
        return solve_case({"Mesh/Cells = 32", "Equation/Diffusion = 0.01",
                           "Boundary/Natural sides = left, top, bottom",
                           "Boundary/Value = " + level, "Time/End time = 1", "Time/Steps = 10",
                           "Time/Initial state = " + level, "Objective/Beta = 1e-6",
                           "Objective/Desired state = 0.01*sin(5*x)*y + " + level})
            .control_norm;
      };
      EXPECT_NEAR(control_at("300") / control_at("0"), 1, 1e-6);
      EXPECT_NEAR(control_at("300"), 0.027430796, 3e-8);
    }

    TEST(Offset, DoesNotEndNewtonsMethodEarly)
    {
      const auto rise_above = [](const std::string &level)
      {
        return solve_case({"Dimension = 3", "Mesh/Cells = 8, 6, 6",
                           "Equation/Diffusion = 1e3; 1; 1", "Equation/Source = 1",
                           "Boundary/Natural sides = right, top, front, back",
                           "Boundary/Robin = 750", "Boundary/Flux = 2*right + 750*" + level,
                           "Boundary/Value = " + level, "Objective/Desired state = 1 + " + level,
                           "Objective/Beta = 1e-5", "Objective/Sparsity weight = 1e-2",
                           "Output/Exact state = " + level})
            .state_error.value_or(NAN);
      };
      EXPECT_NEAR(rise_above("300") / rise_above("0"), 1, 1e-6);
    }

    /// A millimetre of copper that is to warm by 1 K in 1e5 s needs 40 W/m^3.
    TEST(Offset, ThatRoundsTheControlAwayIsToldWithARemedy)
    {
      const auto warm_from = [](const std::string &level)
      {
        return solve_case(
            {"Mesh/Cells = 64", "Mesh/Upper corner = 1e-3, 1e-3", "Equation/Diffusion = 400",
             "Equation/Capacity = 4e6", "Boundary/Natural sides = left, right, bottom, top",
             "Time/End time = 1e5", "Time/Steps = 10", "Time/Initial state = " + level,
             "Objective/Desired state = t/1e5 + " + level, "Objective/Beta = 1e-12*(1e5/4e6)^2",
             "Output/Probes = 5e-4, 5e-4"});
      };
      const auto warnings = warm_from("300").report.warnings;
      EXPECT_NE(detail::join(warnings, " ").find("Measure u from a level near its values"),
                std::string::npos);
      EXPECT_NEAR(warm_from("0").probes.at(0).f, 40, 4e-3);
    }

    /// Q1 holds u = y exactly on any mesh.
    TEST(HeavyRows, AVeryThinLayerOfCellsIsNoFold)
    {
      const auto solution = solve_case(
          {"Problem = forward", "Mesh/Cells = 12", "Boundary/Value = y",
           "Mesh/Mapping = x; if(y < 0.75, y, 0.75 + (y - 0.75) / 1e6)", "Output/Exact state = y"});
      EXPECT_LT(solution.state_error.value_or(1), 1e-7);
    }
  } // namespace
} // namespace mlqs::testing
