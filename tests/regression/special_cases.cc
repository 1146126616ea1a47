#include "regression/solve_case.h"
#include "support/program.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    TEST(SpecialCases, ZeroDataGiveZero)
    {
      for (const std::string entry :
           {"Problem = forward", "Problem = control", "Control/Lower bound = 0"})
      {
        const auto solution = solve_case(cells(8) + Entries{entry});
        EXPECT_EQ(solution.state, std::vector<double>(81, 0.)) << entry;
        EXPECT_EQ(solution.objective, 0) << entry;
        EXPECT_EQ(solution.report.residual, 0) << entry;
      }
    }

    TEST(SpecialCases, ZeroTargetWithBoundaryDataUnderMinres)
    {
      const Entries entries{"Mesh/Cells = 32", "Boundary/Value = 1 + x", "Objective/Beta = 1e-4"};
      const auto minres = solve_case(entries + Entries{"Solver/Method = minres"});
      const auto direct = solve_case(entries + Entries{"Solver/Preconditioner = umfpack"});
      EXPECT_LT(relative_difference(minres.control, direct.control), 1e-6);
    }

    /// The one free node has K = 8/3 and M = 1/9, and its shape function the integral 1/4.
    TEST(SpecialCases, TwoByTwoCells)
    {
      constexpr double k = 8. / 3;
      constexpr double m = 1. / 9;
      const double u = 0.25 / (m + 2e-2 * k * k / m);
      const auto solution = solve_case(cells(2) + Entries{"Objective/Desired state = 1"});
      EXPECT_NEAR(solution.state.at(4), u, 1e-9);
      EXPECT_NEAR(solution.control.at(4), k * u / m, 1e-8);
    }

    TEST(SpecialCases, OneCellHasNoUnknowns)
    {
      const Entries entries{"Mesh/Cells = 1", "Boundary/Value = x", "Output/Probes = 0.25, 0.5"};
      const auto solution = solve_case(entries);
      EXPECT_NEAR(solution.probes.at(0).u, 0.25, 1e-15);
      EXPECT_NEAR(solution.objective, 1. / 6, 1e-15);
      EXPECT_NEAR(solve_case(entries + Entries{"Control/Lower bound = 2"}).objective, 1. / 6 + 0.04,
                  1e-15);
    }

    TEST(SpecialCases, ThinMeshesAreMirrorImages)
    {
      for (const std::string extra : {"Objective/Beta = 1e-5", "Control/Lower bound = -0.01"})
      {
        const Entries entries = paper_example() + Entries{extra};
        const auto tall = solve_case(entries + Entries{"Mesh/Cells = 3, 200"});
        const auto wide = solve_case(entries + Entries{"Mesh/Cells = 200, 3"});
        const auto direct =
            solve_case(entries + Entries{"Mesh/Cells = 3, 200", "Solver/Preconditioner = umfpack"});
        std::vector<double> transposed(wide.control.size());
        for (std::size_t node = 0; node < transposed.size(); ++node)
          transposed[node] = wide.control[node / 4 + 201 * (node % 4)];
        EXPECT_LT(relative_difference(tall.control, direct.control), 1e-6) << extra;
        EXPECT_LT(relative_difference(transposed, direct.control), 1e-6) << extra;
      }
    }

    TEST(SpecialCases, StabilisationRemovesWigglesAndOnlyActsWhereNeeded)
    {
      const Entries layer{"Problem = forward", "Mesh/Cells = 32, 4", "Equation/Convection = 1; 0",
                          "Boundary/Natural sides = bottom, top", "Boundary/Value = x"};
      const auto state = [&](const std::string &diffusion, const std::string &stabilization)
      {
        return solve_case(layer + Entries{"Equation/Diffusion = " + diffusion,
                                          "Equation/Stabilization = " + stabilization})
            .state;
      };
      const auto lowest = [](const std::vector<double> &u)
      { return *std::min_element(u.begin(), u.end()); };
      EXPECT_LT(lowest(state("1e-3", "none")), -0.5);
      EXPECT_GT(lowest(state("1e-3", "auto")), -1e-7);
      EXPECT_EQ(state("0.016", "auto"), state("0.016", "none")) << "the Peclet number is 0.98";
    }

    /// Q1 elements hold a linear function exactly, on any mesh.
    TEST(SpecialCases, ProbesOnACurvedMesh)
    {
      const auto solution =
          solve_case({"Problem = forward", "Mesh/Cells = 5, 40", "Mesh/Lower corner = 1, 0",
                      "Mesh/Upper corner = 2, pi/2", "Mesh/Mapping = x*cos(y); x*sin(y)",
                      "Boundary/Value = x + 2*y",
                      "Output/Probes = 1.1, 0.7; 0, 2; 1, 0; 2*cos(0.5), 2*sin(0.5)"});
      ASSERT_EQ(solution.probes.size(), 4U);
      for (std::size_t k = 0; k < 4; ++k)
      {
        const detail::ProbeValue &probe = solution.probes[k];
        // The last lies on the arc, just outside the straight edge.
        EXPECT_NEAR(probe.u, probe.point[0] + 2 * probe.point[1], k < 3 ? 1e-7 : 1e-3) << k;
      }
    }

    TEST(SpecialCases, OneColumnOfGradedCells)
    {
      const auto solution =
          solve_case({"Problem = forward", "Mesh/Cells = 1, 4", "Mesh/Mapping = x; y^2",
                      "Boundary/Natural sides = left, right, top", "Equation/Source = 2",
                      "Boundary/Flux = y > 1 - 1e-9", "Output/Probes = 0, 0.25; 1, 1"});
      // In one dimension, linear elements are exact at the nodes.
      EXPECT_NEAR(solution.probes.at(0).u, 0.6875, 1e-8);
      EXPECT_NEAR(solution.probes.at(1).u, 2, 1e-8);
    }

    TEST(SpecialCases, BalancedNeumannProblemGetsTheMeanZero)
    {
      const Entries entries{
          "Problem = forward", "Boundary/Natural sides = left, right, bottom, top",
          "Boundary/Flux = 2 * (x == 1)", "Output/Exact state = x^2 - 1/3 + cos(pi*y)"};
      const std::string source = "Equation/Source = -2 + pi^2 * cos(pi*y)";
      for (const Entries &equation :
           {Entries{source}, Entries{source + " + 6*x*y", "Equation/Convection = 3*y; 0"}})
      {
        Transcript log;
        const auto coarse = solve_case(entries + equation + cells(16));
        const auto fine = solve_sweep(entries + equation + cells(32), {}, log).back();
        EXPECT_NEAR(coarse.state_error.value_or(0) / fine.state_error.value_or(0), 4, 0.1);
        EXPECT_NE(log.notes.find("mean zero"), std::string::npos);
        EXPECT_EQ(log.warnings, "");
      }

      Transcript log;
      solve_sweep(entries + Entries{source + " + 0.05"}, {}, log);
      EXPECT_NE(log.warnings.find("add up to 0.05"), std::string::npos) << log.warnings;
    }

    TEST(SpecialCases, SweepEqualsSingleSolves)
    {
      const Entries entries = paper_example() + cells(32);
      const auto sweep = solve_sweep(entries + Entries{"Objective/Beta = 1e2, 1e-3, 1e-10"});
      EXPECT_LT(
          relative_difference(sweep.at(2).control,
                              solve_case(entries + Entries{"Objective/Beta = 1e-10"}).control),
          1e-6);
      for (std::size_t k = 1; k < sweep.size(); ++k)
      {
        EXPECT_LT(sweep[k].misfit, sweep[k - 1].misfit);
        EXPECT_GT(sweep[k].control_norm, sweep[k - 1].control_norm);
      }
    }

    /// Interpolation is exact for a bilinear function. The data cover only what is observed.
    TEST(SpecialCases, MeasuredTargetEqualsItsFormula)
    {
      const Scratch scratch;
      std::string csv = "x,y,value\n";
      for (const double x : {0.5, 0., 0.125})
        for (const double y : {0.25, 1., 0., 0.5})
          csv += std::to_string(x) + "," + std::to_string(y) + "," +
                 std::to_string(1 + x - 3 * x * y) + "\n";
      const std::string file = scratch.write("target.csv", csv);
      const Entries entries{"Mesh/Cells = 20", "Objective/Observation weight = x < 0.5"};
      const auto measured = solve_case(entries + Entries{"Objective/Desired state file = " + file});
      const auto formula = solve_case(entries + Entries{"Objective/Desired state = 1 + x - 3*x*y"});
      EXPECT_LT(relative_difference(measured.control, formula.control), 1e-7);
      EXPECT_NEAR(measured.objective / formula.objective, 1, 1e-9);
    }

    TEST(SpecialCases, CoupledFactorCrossesAnInsulatingSlot)
    {
      // The factor's scaling depends on the length of a line, so this needs the whole size.
      const auto solution =
          solve_case({"Mesh/Cells = 900, 760", "Mesh/Mapping = x^2; y",
                      "Equation/Diffusion = if(abs(y - 0.5) < 0.05 && x < 0.8, 1e-6, 1)",
                      "Boundary/Natural sides = bottom, top", "Boundary/Value = 293",
                      "Objective/Desired state = x > 0.5", "Objective/Observation weight = x > 0.7",
                      "Objective/Beta = 1e-9", "Control/Region = sin(12*x) * sin(12*y) > 0.7",
                      "Solver/Preconditioner = coupled"});
      EXPECT_LE(solution.report.iterations, 6U);
      // UMFPACK's solution in release 0.1.
      EXPECT_NEAR(solution.objective, 1598.663565, 1e-3);
    }

    /// On a square of side L, the same problem has f / L^2 and beta L^4.
    TEST(SpecialCases, SizeOfTheDomainDoesNotMatter)
    {
      const auto solve_scaled = [](const std::string &side)
      {
        return solve_case({"Mesh/Cells = 24", "Constants = L = " + side, "Mesh/Upper corner = L, L",
                           "Mesh/Mapping = x * (1 + x/L); y", "Objective/Desired state = x*y / L^2",
                           "Objective/Beta = 1e-6 * L^4", "Control/Upper bound = 20 / L^2",
                           "Output/Probes = L, L/3"});
      };
      const auto unit = solve_scaled("1");
      for (const auto &[side, scale] : {std::pair{"1e-6", 1e12}, {"1e6", 1e-12}})
      {
        const auto scaled = solve_scaled(side);
        EXPECT_LT(relative_difference(scaled.control, unit.control, scale), 1e-6) << side;
        EXPECT_NEAR(scaled.probes.at(0).u, unit.probes.at(0).u, 1e-6) << side;
      }
    }

    TEST(NaturalInflow, NeedsNoUmfpackFromEitherSide)
    {
      for (const auto &[side, flow] :
           {std::pair<std::string, std::string>{"bottom", "1; 0.5"}, {"top", "1; -0.5"}})
      {
        const Entries entries{"Mesh/Cells = 62, 55",
                              "Equation/Diffusion = 1e-3",
                              "Equation/Convection = " + flow,
                              "Boundary/Natural sides = right, " + side,
                              "Control/Sides = " + side,
                              "Objective/Beta = 1e-4",
                              "Objective/Desired state = x > 0.5"};
        const auto ours = solve_case(entries);
        EXPECT_EQ(ours.report.preconditioner, "coupled");
        EXPECT_NEAR(
            ours.control_norm /
                solve_case(entries + Entries{"Solver/Preconditioner = umfpack"}).control_norm,
            1, 1e-7);
      }
    }

    /// Hardly anything diffuses along x, from the control to the observation.
    TEST(FaintControl, IsResolvedOrToldWithARemedy)
    {
      const auto from = [](const std::string &x)
      {
        return Entries{"Mesh/Cells = 60, 67",
                       "Mesh/Domain = hypot(x - 0.5, y - 0.5) < 0.48",
                       "Equation/Diffusion = 1e-4; 0; 1",
                       "Equation/Source = 1",
                       "Objective/Observation weight = x < 0.3",
                       "Control/Region = x > " + x};
      };
      const auto far = solve_case(from("0.8"));
      ASSERT_EQ(far.report.warnings.size(), 1U);
      EXPECT_NE(far.report.warnings[0].find("act nearer"), std::string::npos);
      const auto nearer = solve_case(from("0.45"));
      EXPECT_TRUE(nearer.report.warnings.empty());
      EXPECT_NEAR(
          nearer.control_norm /
              solve_case(from("0.45") + Entries{"Solver/Preconditioner = umfpack"}).control_norm,
          1, 1e-6);
    }
  } // namespace
} // namespace mlqs::testing
