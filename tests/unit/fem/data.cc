// Data are evaluated where they count and nowhere else, and what the mesh cannot see is said.
#include "unit/fem/cases.h"

namespace mlqs::testing
{
  namespace
  {
    TEST(Data, PointsOnAStraightSideHaveItsCoordinate)
    {
      const Entries slab =
          forward + Entries{"Mesh/Upper corner = 0.6, 1", "Mesh/Cells = 7, 9",
                            "Boundary/Natural sides = right, top, bottom",
                            "Boundary/Flux = if(x == 0.6, 1, 0)", "Output/Probes = 0.6, 0.5"};
      const Entries block =
          in_3d + Entries{"Mesh/Upper corner = 0.6, 1, 0.3", "Mesh/Cells = 5",
                          "Boundary/Natural sides = right, front, back, top, bottom",
                          "Output/Probes = 0.6, 0.5, 0.1"};
      for (const Entries &variant : {Entries{}, Entries{"Mesh/Mapping = x; y * (1 + y)"}, block})
        EXPECT_NEAR(solve_case(slab + variant).probes.at(0).u, 0.6, 1e-7);

      const Entries heated{"Mesh/Upper corner = 0.6, 0.7", "Mesh/Cells = 9",
                           "Objective/Desired state = 1", "Boundary/Natural sides = right, top"};
      EXPECT_NEAR(
          solve_case(heated + Entries{"Control/Sides = right, top", "Control/Region = y == 0.7"})
              .objective,
          solve_case(heated + Entries{"Control/Sides = top"}).objective, 1e-12);
    }

    TEST(Data, TargetHasNoEffectWhereTheWeightIsZero)
    {
      const auto solve_with = [](const std::string &outside)
      {
        return solve_case({"Objective/Observation weight = x < 0.45", "Objective/Beta = 1e-4",
                           "Objective/Desired state = if(x < 0.45, 1, " + outside + ")"});
      };
      const auto plain = solve_with("0");
      EXPECT_NEAR(plain.objective, 0.08622689, 1e-8);
      for (const std::string outside : {"1e9", "1e20", "-1e300", "sqrt(-x)", "1 / (x - x)"})
      {
        const auto filled = solve_with(outside);
        EXPECT_EQ(filled.objective, plain.objective) << outside;
        EXPECT_EQ(filled.state, plain.state) << outside;
      }
    }

    TEST(Data, OtherDataHaveNoEffectWhereTheyAreNotUsed)
    {
      const Entries left_half{"Mesh/Cells = 8", "Objective/Desired state = 1",
                              "Control/Region = x < 0.5", "Boundary/Natural region = top"};
      const auto plain =
          solve_case(left_half + Entries{"Control/Upper bound = 1", "Boundary/Flux = 2"});
      const auto holed =
          solve_case(left_half + Entries{"Control/Upper bound = 1 + 0 * sqrt(0.5 - x)",
                                         "Boundary/Flux = 2 + 0 * sqrt(y - 1)",
                                         "Output/Exact control = sqrt(0.5 - x)"});
      EXPECT_NEAR(holed.objective, plain.objective, 1e-14);
    }

    TEST(Data, PoleOfTheTargetAtANode)
    {
      const auto objective = [](const std::string &at)
      {
        return solve_case(
                   {"Mesh/Lower corner = -1, -1", "Mesh/Cells = 40",
                    "Objective/Desired state = 1 / hypot(x - " + at + ", y - " + at + ")^0.75"})
            .objective;
      };
      EXPECT_NEAR(objective("0.3"), 3.385, 2e-3);
      EXPECT_NEAR(objective("0.3"), objective("0.30001"), 1e-4);
      EXPECT_NEAR(objective("0"), objective("0.00001"), 1e-4);
    }

    TEST(Data, SmallMisfitOnALargeStateKeepsItsDigits)
    {
      const Entries entries{"Mesh/Cells = 8", "Solver/Preconditioner = umfpack"};
      const auto small = solve_case(entries + Entries{"Objective/Desired state = x"});
      const auto large = solve_case(
          entries + Entries{"Objective/Desired state = 1e8 + x", "Boundary/Value = 1e8"});
      EXPECT_NEAR(large.misfit / small.misfit, 1, 1e-6);
    }

    TEST(Data, RowsOfTheStiffnessMatrixSumToTheReaction)
    {
      detail::Observer silent;
      const auto problem = detail::DiscreteProblem::create(
          read(forward + Entries{"Mesh/Cells = 16", "Equation/Reaction = 1e-10",
                                 "Equation/Diffusion = 1 + x*y",
                                 "Boundary/Natural sides = left, right, bottom, top"}),
          silent);
      const auto stiffness = problem->assemble().matrices.stiffness;
      for (std::size_t i = 1; i < 16; ++i)
      {
        long double sum = 0;
        for (std::size_t place = 0; place < 9; ++place)
          sum += stiffness->line(8)[place * 17 + i];
        EXPECT_NEAR(static_cast<double>(sum), 1e-10 / 256, 1e-15);
      }
    }

    TEST(Warnings, NothingIsObserved)
    {
      const Entries speck{"Objective/Desired state = 1",
                          "Objective/Observation weight = hypot(x - 0.25, y - 0.25) < 0.001"};
      EXPECT_TRUE(
          mentions(warnings_of(speck), {"Objective/Observation weight", "nothing is observed"}));
      EXPECT_TRUE(mentions(warnings_of({"Objective/Sides = cut", "Mesh/Domain = x < 2"}),
                           {"Objective/Sides", "nothing is observed"}));
      EXPECT_TRUE(mentions(warnings_of({"Time/End time = 1", "Objective/Final weight = x > 2"}),
                           {"Objective/Final weight", "nothing is observed"}));
      EXPECT_EQ(warnings_of({"Time/End time = 1", "Objective/Observation weight = t > 0.9"}), "");
    }

    TEST(Warnings, DataThatTheMeshDoesNotResolve)
    {
      const auto peak = [](const std::string &x)
      { return "exp(-((x - " + x + ")^2 + (y - 0.5)^2) / 2e-6) / (2e-6 * pi)"; };
      for (const unsigned int n : {8, 32, 64, 65})
        for (const std::string entry :
             {"Equation/Source = ", "Equation/Source = 1 + ", "Objective/Desired state = "})
          EXPECT_TRUE(mentions(warnings_of(cells(n) + Entries{entry + peak("0.5")}),
                               {entry.substr(0, entry.find(" =")), "does not resolve"}))
              << n;
      EXPECT_TRUE(
          mentions(warnings_of({"Equation/Source = " + peak("0.377")}), {"does not resolve"}));
      EXPECT_TRUE(
          mentions(warnings_of({"Boundary/Natural sides = left", "Boundary/Flux = " + peak("0")}),
                   {"Boundary/Flux", "does not resolve"}));
      EXPECT_EQ(warnings_of(cells(600) + Entries{"Equation/Source = " + peak("0.5")}), "");
    }

    TEST(Warnings, NoFalseAlarmOnOrdinaryData)
    {
      for (const unsigned int n : {16, 17, 64})
        for (const std::string data :
             {"x < 0.3", "1e6 * (x + y < 0.77)", "hypot(x - 0.4, y - 0.5) < 0.1",
              "if(x < 0.45, -1, 1)", "x > 0.4 && x < 0.55", "sin(4*pi*x) * sin(4*pi*y)",
              "1 / hypot(x - 0.25, y - 0.25)^0.75", "exp(-100 * ((x - 0.5)^2 + y^2))", "0 * x"})
          EXPECT_EQ(warnings_of(cells(n) + Entries{"Equation/Source = " + data,
                                                   "Objective/Desired state = " + data,
                                                   "Objective/Observation weight = y < 0.61",
                                                   "Boundary/Natural sides = bottom",
                                                   "Boundary/Flux = " + data}),
                    "")
              << data << " on " << n;
    }
  } // namespace
} // namespace mlqs::testing
