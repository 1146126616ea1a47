// Control in three dimensions: alone, with bounds and sparsity, and in time.
#include "regression/solve_case.h"
#include "support/program.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    const Entries cube{"Dimension = 3"};

    double ratio(const std::optional<double> &coarse, const std::optional<double> &fine)
    {
      return coarse.value_or(NAN) / fine.value_or(NAN);
    }

    /// The example `poisson` of ROL's PDE-OPT. Its objective hardly sees f.
    TEST(ControlIn3D, RolPoisson)
    {
      const std::string s1 = "sin(pi*x) * sin(pi*y) * sin(pi*z)";
      const std::string s8 = "sin(8*pi*x) * sin(8*pi*y) * sin(8*pi*z)";
      const Entries entries =
          cube + Entries{"Objective/Alpha = 1e-2",
                         "Equation/Source = " + s8 + " / (1.92*pi^2) + 3*pi^2 * " + s1,
                         "Objective/Desired state = " + s1 + " - " + s8,
                         "Output/Exact state = " + s1,
                         "Output/Exact control = -" + s8 + " / (1.92*pi^2)",
                         "Output/Formats = none"};
      const auto coarse = solve_case(entries + cells(32));
      const auto fine = solve_case(entries + cells(64));
      EXPECT_NEAR(ratio(coarse.state_error, fine.state_error), 4, 0.3);
      EXPECT_NEAR(ratio(coarse.control_error, fine.control_error), 4, 0.3);
      EXPECT_LT(fine.control_error.value_or(NAN), 0.05 / (1.92 * M_PI * M_PI * std::sqrt(8)));
    }

    TEST(ControlIn3D, BoundsAndSparsityConvergeAtSecondOrder)
    {
      const std::string s = "(sin(pi*x) * sin(pi*y) * sin(2*pi*z))";
      const std::string f = "min(0.3 + z/4, " + s + " - max(-0.2, min(0.2, " + s + ")))";
      const std::string u = "exp(x) * cos(y + z)";
      const Entries entries =
          cube + Entries{"Objective/Alpha = 1e-2",
                         "Objective/Sparsity weight = 2e-3",
                         "Control/Upper bound = 0.3 + z/4",
                         "Boundary/Value = " + u,
                         "Equation/Source = " + u + " - " + f,
                         "Output/Exact state = " + u,
                         "Objective/Desired state = " + u + " + 6e-2*pi^2 * " + s,
                         "Output/Exact control = " + f};
      const auto coarse = solve_case(entries + cells(12));
      const auto fine = solve_case(entries + cells(24));
      EXPECT_NEAR(ratio(coarse.state_error, fine.state_error), 4, 0.4);
      EXPECT_NEAR(ratio(coarse.control_error, fine.control_error), 4, 0.4);
    }

    TEST(ControlIn3D, ProblemThatIsConstantInZEqualsThePlaneOne)
    {
      const Entries bounded{"Control/Lower bound = 0", "Control/Upper bound = 20 + 10*x",
                            "Objective/Sparsity weight = 1e-4"};
      const Entries actuators{"Control/Actuators = x < 0.5; y", "Control/Upper bound = 8"};
      const Entries in_time{"Time/End time = 0.3", "Time/Steps = 5"};
      for (const Entries &extra : {bounded, bounded + Entries{"Objective/Beta = 1e-8"}, actuators,
                                   in_time, in_time + bounded, in_time + actuators,
                                   in_time + Entries{"Problem = forward", "Equation/Source = t"}})
      {
        const Entries entries = Entries{"Objective/Desired state = hypot(x - 0.4, y - 0.5) < 0.25",
                                        "Objective/Beta = 1e-5"} +
                                extra;
        const auto plane =
            solve_case(entries + Entries{"Mesh/Cells = 12, 10", "Output/Probes = 0.3, 0.6"});
        const auto block =
            solve_case(entries + cube +
                       Entries{"Mesh/Cells = 12, 10, 5", "Output/Probes = 0.3, 0.6, 0.7",
                               "Boundary/Natural sides = bottom, top"});
        EXPECT_NEAR(block.objective, plane.objective, 1e-7 * plane.objective) << extra.back();
        EXPECT_NEAR(block.probes.at(0).u / plane.probes.at(0).u, 1, 1e-6) << extra.back();
        EXPECT_LE(block.newton_steps.value_or(0), 25U) << extra.back();
      }
    }

    TEST(ControlIn3D, BoundedFluxOnAFaceAndInABoreAgreesWithUmfpack)
    {
      const Entries entries = cube + cells(9) +
                              Entries{"Mesh/Domain = hypot(x - 0.5, z - 0.5) > 0.2",
                                      "Boundary/Natural sides = cut, left, top",
                                      "Control/Sides = cut, left, top",
                                      "Objective/Desired state = x + y*z",
                                      "Objective/Beta = 1e-5",
                                      "Control/Lower bound = 0",
                                      "Control/Upper bound = 4"};
      const auto ours = solve_case(entries);
      const auto direct = solve_case(entries + Entries{"Solver/Preconditioner = umfpack"});
      EXPECT_LT(relative_difference(ours.control, direct.control), 1e-6);

      const Entries loose{"Control/Lower bound = -1e6", "Control/Upper bound = 1e6"};
      const Entries none{"Control/Lower bound =", "Control/Upper bound ="};
      EXPECT_NEAR(solve_case(entries + loose).objective / solve_case(entries + none).objective, 1,
                  1e-8);
    }
  } // namespace
} // namespace mlqs::testing
