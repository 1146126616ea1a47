// Where a few rows of the matrix are far heavier than the rest and carry data, the residual shows
// those alone. It then falls much faster than the error.

#include "regression/solve_case.h"

#include <gtest/gtest.h>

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
