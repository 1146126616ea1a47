// The range of u, the regions, the balance of heat and the flux.

#include "base/failures.h"
#include "regression/solve_case.h"
#include "support/program.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    /// The sum of the balance, over that of its sizes.
    double imbalance(detail::Balance balance)
    {
      double sum = 0, size = 0;
      for (const double *number : balance.numbers())
      {
        sum += *number;
        size += std::abs(*number);
      }
      return std::abs(sum) / size;
    }

    /// u = 300 + 2x - 3y, which Q1 holds, with Dirichlet sides that meet.
    TEST(Figures, AreExactForALinearState)
    {
      for (const std::string assembler : {"deal.II", "rows"})
      {
        const auto solution = solve_case(
            {"Problem = forward", "Mesh/Cells = 8, 6", "Mesh/Upper corner = 2, 1",
             "Mesh/Mapping = x; y^2", "Equation/Diffusion = 5", "Boundary/Value = 300 + 2*x - 3*y",
             "Solver/Assembly = " + assembler, "Solver/Tolerance = 1e-12",
             "Output/Regions = core: x > 0.5 && y < 0.25; lid: top && x < 1"});
        const std::array<double, 4> inflows{-10, 10, 30, -30};
        for (std::size_t side = 0; side < inflows.size(); ++side)
          EXPECT_NEAR(solution.balance.sides[side], inflows[side], 1e-7);
        EXPECT_NEAR(solution.u_min, 297, 1e-9);
        EXPECT_NEAR(solution.u_max, 304, 1e-9);
        const std::array<detail::RegionFigures, 2> regions{
            {{300.25, 304, 302.125, 0.375}, {297, 299, 298, 1}}};
        for (std::size_t k = 0; k < regions.size(); ++k)
          for (const auto figure : {&detail::RegionFigures::min, &detail::RegionFigures::max,
                                    &detail::RegionFigures::mean, &detail::RegionFigures::size})
            EXPECT_NEAR(solution.regions.at(k).*figure, regions[k].*figure, 1e-8);
        for (std::size_t node = 0; node < solution.state.size(); ++node)
        {
          EXPECT_NEAR(solution.flux[0].at(node), -10, 1e-6);
          EXPECT_NEAR(solution.flux[1].at(node), 15, 1e-6);
        }
      }
    }

    /// u = 1 - r^2 in the unit ball, which loses all of its source of 6 through its surface.
    TEST(Figures, OfABallMatchItsFormulas)
    {
      const auto ball =
          solve_case({"Problem = forward", "Dimension = 3", "Mesh/Cells = 20",
                      "Mesh/Lower corner = -1.1, -1.1, -1.1", "Mesh/Upper corner = 1.1, 1.1, 1.1",
                      "Mesh/Domain = x^2 + y^2 + z^2 < 1", "Equation/Source = 6",
                      "Output/Regions = all: 1; skin: cut"});
      EXPECT_NEAR(ball.balance.sides[detail::cut_side], -8 * M_PI, 0.2);
      EXPECT_NEAR(ball.regions.at(0).size, 4 * M_PI / 3, 0.04);
      EXPECT_NEAR(ball.regions.at(0).mean, 0.4, 0.01);
      EXPECT_NEAR(ball.regions.at(1).size, 4 * M_PI, 0.06);
      EXPECT_NEAR(ball.u_max, 1, 0.01);
      EXPECT_NEAR(ball.u_min, 0, 0.01);
    }

    TEST(Figures, TheBalanceClosesWithEveryTerm)
    {
      const Entries all{"Mesh/Cells = 7",
                        "Equation/Diffusion = 0.02 + x*y/10",
                        "Equation/Reaction = 2 + x",
                        "Equation/Source = 3*sin(4*x)",
                        "Boundary/Value = 1 + x*y",
                        "Boundary/Natural sides = top",
                        "Boundary/Robin = 4",
                        "Boundary/Flux = x",
                        "Objective/Desired state = 2*x",
                        "Objective/Beta = 1e-3",
                        "Solver/Tolerance = 1e-10"};
      const Entries flow{"Equation/Convection = 1; 0.5", "Equation/Point sources = 0.05, 0.5, 2"},
          steps{"Time/End time = 0.3", "Time/Steps = 3", "Equation/Capacity = 1 + y",
                "Boundary/Value = 1 + x*t"};
      for (const Entries &kind :
           {flow, flow + steps, steps + Entries{"Time/Lumping = true"},
            steps + Entries{"Time/Steps = 1", "Dimension = 3", "Mesh/Cells = 4"},
            flow + Entries{"Mesh/Domain = hypot(x - 0.9, y - 0.2) > 0.33",
                           "Boundary/Natural region = y > 0.7"}})
        for (const Entries &control :
             {Entries{"Problem = forward"}, Entries{"Control/Upper bound = 1"},
              Entries{"Control/Sides = top"}, Entries{"Control/Actuators = x; y < 0.5"}})
        {
          SCOPED_TRACE(kind.back() + ", " + control.back());
          EXPECT_LT(imbalance(solve_case(all + kind + control).balance), 1e-8);
        }
      EXPECT_LT(imbalance(solve_case(all + Entries{"Control/Points = 0.95, 0.5"}).balance), 1e-8);
    }

    /// 2 kW go into 1 m^2 of insulated plate.
    TEST(Figures, AnInsulatedPlateStoresWhatComesIn)
    {
      const auto plate = solve_case({"Problem = forward", "Mesh/Cells = 4",
                                     "Boundary/Natural sides = left, right, bottom, top",
                                     "Boundary/Flux = 500*left", "Equation/Source = 1500",
                                     "Equation/Capacity = 4e3", "Time/End time = 10",
                                     "Time/Steps = 5", "Time/Initial state = 20",
                                     "Time/Lumping = true", "Output/Regions = plate: 1"});
      EXPECT_NEAR(plate.balance.sides[0], 500, 1e-6);
      EXPECT_NEAR(plate.balance.source, 1500, 1e-6);
      EXPECT_NEAR(plate.balance.storage, -2000, 1e-3);
      EXPECT_NEAR(plate.history.at(2).regions.at(0).mean, 22, 1e-6);
      EXPECT_EQ(plate.u_min, 20);
    }

    /// The plate is within half a kelvin of 150 degrees, so its losses follow by hand.
    TEST(Figures, TheHotplateLosesWhatItsRingsGive)
    {
      const auto file = source_file("parameter_files/hotplate.prm");
      const auto plate = solve_case({}, file);
      EXPECT_NEAR(plate.balance.sides[1], -48 * 128 * 2 * M_PI * 0.17 * 0.012, 0.3);
      EXPECT_NEAR(plate.balance.sides[3], -12 * 128 * M_PI * 0.17 * 0.17, 0.3);
      EXPECT_NEAR(plate.regions.at(0).size, M_PI * 0.15 * 0.15, 1e-12);
      EXPECT_LT(imbalance(plate.balance), 1e-6);

      const auto replayed =
          solve_case({"Problem = forward", "Control/Amplitudes = 10; 20; 30"}, file);
      EXPECT_NEAR(replayed.balance.control, 60, 1e-9);
      EXPECT_LT(imbalance(replayed.balance), 1e-6);
    }

    TEST(Figures, RegionsMustBeNamedOnceAndHoldSomething)
    {
      for (const std::string regions : {"x < 0.5", "a: 1; a: x", "far: x > 2", "lid: y == 1"})
        EXPECT_THROW(solve_case({"Mesh/Cells = 4", "Output/Regions = " + regions}),
                     detail::InputError)
            << regions;
    }

    TEST(Figures, NamesStayText)
    {
      const Program program;
      const std::string name = R"(=a<b, "c" $d)";
      ASSERT_EQ(program
                    .solve(program.write("case.prm", "set Problem = forward\n"),
                           {"Mesh/Cells = 2", "Time/End time = 1", "Time/Steps = 1",
                            "Output/Regions = " + name + ": 1"})
                    .status,
                0);
      EXPECT_NEAR(program.summary()["regions"][name]["size"].get<double>(), 1, 1e-12);
      EXPECT_NE(program.read("out/history.csv").find(R"(,"'=a<b, ""c"" $d_min",)"),
                std::string::npos);
    }
  } // namespace
} // namespace mlqs::testing
