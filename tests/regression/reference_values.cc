// Problems with known answers. Values called Q1 come from an independent sparse direct solve of the
// same discretisation, and are given to seven digits.
#include "regression/solve_case.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    double objective(const Entries &entries)
    {
      return solve_case(entries).objective;
    }

    TEST(ReferenceValues, PaperExample)
    {
      const Entries sweep = paper_example() + Entries{"Objective/Beta = 1e-2, 1e-5"};
      const auto coarse = solve_sweep(sweep + cells(64));
      EXPECT_NEAR(coarse[0].objective, 8.378483e-4, 1e-10);
      EXPECT_NEAR(coarse[1].objective, 4.719469e-5, 1e-11);
      EXPECT_EQ(coarse[0].unknowns, 3U * 63 * 63);
      const auto fine = solve_sweep(sweep + cells(128));
      EXPECT_NEAR(fine[0].objective, 8.364953e-4, 1e-10);
      EXPECT_NEAR(fine[1].objective, 4.704141e-5, 1e-11);
    }

    /// Checks second order in u, f and the objective, and returns the finer solution.
    detail::Solution expect_second_order(const Entries &entries, double exact_objective)
    {
      const auto coarse = solve_case(entries + cells(64));
      auto fine = solve_case(entries + cells(128));
      EXPECT_NEAR(coarse.state_error.value_or(0) / fine.state_error.value_or(0), 4, 0.1);
      EXPECT_NEAR(coarse.control_error.value_or(0) / fine.control_error.value_or(0), 4, 0.1);
      EXPECT_NEAR((4 * fine.objective - coarse.objective) / 3 / exact_objective, 1, 2e-5);
      return fine;
    }

    TEST(ReferenceValues, DolfinAdjointPoisson)
    {
      const double exact = 1e-6 / (8 * (1 + 4e-6 * std::pow(M_PI, 4)));
      const Entries entries{"Constants = c = 1 / (1 + 4e-6 * pi^4)", "Objective/Alpha = 1e-6",
                            "Objective/Desired state = sin(pi*x) * sin(pi*y) / (2*pi^2)",
                            "Output/Exact state = c * sin(pi*x) * sin(pi*y) / (2*pi^2)",
                            "Output/Exact control = c * sin(pi*x) * sin(pi*y)"};
      EXPECT_NEAR(expect_second_order(entries, exact).objective / exact, 1, 2e-4);
    }

    TEST(ReferenceValues, DOpElibStationaryExample1)
    {
      const std::string s12 = "sin(pi*x) * sin(2*pi*y)";
      const std::string s42 = "sin(4*pi*x) * sin(2*pi*y)";
      const Entries entries{"Objective/Alpha = 1e-3",
                            "Equation/Source = 20*pi^2 * " + s42 + " - 1e3 * " + s12,
                            "Objective/Desired state = 5*pi^2 * " + s12 + " + " + s42,
                            "Output/Exact state = " + s42, "Output/Exact control = 1e3 * " + s12};
      EXPECT_NEAR(expect_second_order(entries, (25 * std::pow(M_PI, 4) + 1e3) / 8).objective,
                  429.4034, 0.1);
    }

    TEST(ReferenceValues, Multiphenicsx1a)
    {
      const double value =
          objective(cells(128) + Entries{"Objective/Alpha = 1e-5",
                                         "Objective/Desired state = 10*x*(1-x)*y*(1-y)"});
      EXPECT_NEAR(value, 2.323245e-4, 1e-10);
      EXPECT_NEAR(value / 2.337096e-4, 1, 0.01) << "the published value, on 32 x 32 P1 cells";
    }

    TEST(ReferenceValues, Multiphenicsx3aBoundaryControl)
    {
      const double value =
          objective({"Mesh/Cells = 128", "Equation/Diffusion = 0.1", "Equation/Convection = -1; -2",
                     "Equation/Reaction = 1", "Equation/Source = 1",
                     "Boundary/Natural sides = left, bottom, top", "Control/Sides = left",
                     "Objective/Desired state = 1", "Objective/Alpha = 1e-5"});
      EXPECT_NEAR(value, 0.2104044, 1e-7);
      EXPECT_NEAR(value / 0.21175842, 1, 0.01) << "the published value, on 32 x 32 P2 cells";
    }

    TEST(ReferenceValues, DisjointControlAndObservation)
    {
      EXPECT_NEAR(
          objective({"Mesh/Cells = 128", "Objective/Beta = 1e-6",
                     "Objective/Desired state = sin(pi*y)",
                     "Objective/Observation weight = x > 0.625", "Control/Region = x < 0.25"}),
          0.03775267, 1e-8);
    }

    TEST(ReferenceValues, DealIIStep3)
    {
      const Entries entries{"Problem = forward", "Mesh/Lower corner = -1, -1",
                            "Equation/Source = 1", "Output/Probes = 1/3, 1/3"};
      for (const auto &[n, value] :
           {std::pair{32, 0.241140}, {64, 0.241324}, {128, 0.241369}, {256, 0.241380}})
        EXPECT_NEAR(solve_case(entries + cells(n)).probes.at(0).u, value, 1e-6) << n << " cells";
    }
  } // namespace
} // namespace mlqs::testing
