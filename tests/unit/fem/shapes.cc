// Shapes that Mesh/Domain cuts out of the box.
#include "unit/fem/cases.h"

#include <random>

namespace mlqs::testing
{
  namespace
  {
    /// A disc or ball with a hole, and a control problem on it with the exact state `wave`.
    struct Ring
    {
      /// Both radii lie this fraction of a cell of the finer mesh beyond a node.
      explicit Ring(const std::string &cut, unsigned int dimension = 2)
          : dimension(dimension)
          , s(dimension == 2 ? "(x^2 + y^2)" : "(x^2 + y^2 + z^2)")
          , constants("Constants = A = (0.375 - " + cut + "/32)^2, B = (0.875 + " + cut + "/32)^2")
      {
      }

      /// The control is the function p of s = r^2, which must meet the homogeneous conditions.
      Entries
      with_control(const std::string &p, const std::string &p_s, const std::string &p_ss) const
      {
        const std::string laplacian =
            "(4*" + s + "*(" + p_ss + ") + " + std::to_string(2 * dimension) + "*(" + p_s + "))";
        return {"Dimension = " + std::to_string(dimension),
                constants,
                dimension == 2 ? "Mesh/Lower corner = -1, -1" : "Mesh/Lower corner = -1, -1, -1",
                "Mesh/Domain = A < " + s + " && " + s + " < B",
                "Objective/Beta = 0.05",
                "Equation/Reaction = 1",
                "Equation/Source = 4*" + wave + " - (" + p + ")",
                "Objective/Desired state = " + wave + " + 0.1 * (" + p + " - " + laplacian + ")",
                "Boundary/Value = " + wave,
                "Output/Exact state = " + wave,
                "Output/Exact control = " + p};
      }

      /// 1 + w^2, with no normal derivative, or without the one, with no value either.
      Entries with_flat_control(const std::string &offset) const
      {
        return with_control(offset + " + 20*" + w() + "^2", "40*" + w() + "*" + w_s(),
                            "40*" + w_s() + "^2 + 80*" + w());
      }

      std::string w() const { return "((" + s + " - A) * (" + s + " - B))"; }
      std::string w_s() const { return "(2*" + s + " - A - B)"; }
      std::string normal_derivative() const
      {
        return "if(" + s + " > 0.4, 1, -1) * (x*" + wave + " + y*" + wave_y + ") / sqrt" + s;
      }

      /// Dirichlet, Neumann, Robin, a Neumann hole in a Dirichlet disc, and control on the cut.
      std::vector<Entries> kinds() const
      {
        const Entries natural{"Boundary/Natural sides = cut",
                              "Boundary/Flux = " + normal_derivative()};
        return {with_control("10*" + w(), "10*" + w_s(), "20"), with_flat_control("1") + natural,
                with_flat_control("0") + natural +
                    Entries{"Boundary/Robin = 3",
                            "Boundary/Flux = 3*" + wave + " + " + normal_derivative()},
                with_flat_control("0") +
                    Entries{"Boundary/Natural region = " + s + " < 0.4", natural[1]},
                with_flat_control("1") + natural +
                    Entries{"Control/Sides = cut", "Equation/Source = 4*" + wave,
                            "Boundary/Flux = -1 + " + normal_derivative()}};
      }

      unsigned int dimension;
      std::string s;
      std::string constants;
    };

    TEST(Shapes, SecondOrderOnADiscWithAHoleWhereverTheGridLies)
    {
      // From 32 to 64 cells the order of f is still 1.8; it approaches 2 on finer meshes.
      for (const std::string cut : {"0", "1e-12", "(-1e-12)", "1e-8", "1.1e-6", "1e-3", "0.37"})
        for (const Entries &kind : Ring(cut).kinds())
          expect_order(kind, 32, 1.75);
      for (const Entries &kind : Ring("1e-12").kinds())
        expect_order(kind, 128, 1.88);
    }

    TEST(Shapes, SecondOrderOnABallWithAHole)
    {
      // The wall is only four cells thick on the coarser mesh.
      for (const Entries &kind : Ring("1e-12", 3).kinds())
        expect_order(kind, 16, 1.65);
    }

    TEST(Shapes, AFinerDirichletBallHasSecondOrderAndNeedsFewIterations)
    {
      const Entries ball = Ring("1e-12", 3).kinds().front();
      const auto coarse = solve_case(ball + cells(32));
      const auto fine = solve_case(ball + cells(64));
      EXPECT_GT(std::log2(*coarse.state_error / *fine.state_error), 1.95);
      EXPECT_GT(std::log2(*coarse.control_error / *fine.control_error), 1.9);
      EXPECT_LE(fine.report.iterations, 17);
    }

    TEST(Shapes, SecondOrderWithAMappingAnisotropyAndFlow)
    {
      expect_order(forward + Entries{"Mesh/Mapping = (1 + y) * cos(x); (1 + y) * sin(x)",
                                     "Mesh/Domain = hypot(x - 1.3, y - 0.7) > 0.25 && y < 1.4",
                                     "Equation/Diffusion = 2; 0.5; 1", "Equation/Convection = 3; 0",
                                     "Equation/Source = 5 * " + wave + " - " + wave_y,
                                     "Boundary/Value = " + wave, "Output/Exact state = " + wave},
                   32);
    }

    /// On these meshes, some holes barely cut a cell, whose outer node then has a very light row.
    TEST(Shapes, BarelyCutCellsCostNoIterations)
    {
      for (const std::string cells : {"240", "370"})
      {
        const auto solution = solve_case(
            paper_example() + Entries{"Mesh/Cells = " + cells, "Objective/Beta = 1e-5",
                                      "Boundary/Natural sides = cut",
                                      "Mesh/Domain = hypot(x - (floor(10*x) + 0.5) / 10, "
                                      "y - (floor(5*y) + 0.5) / 5) > 0.03"});
        EXPECT_LE(solution.report.iterations, 4U) << cells;
      }
    }

    /// A sliver along a whole side has penalties up to a million times the other entries.
    TEST(Shapes, SliversDoNotLoosenTheTolerance)
    {
      for (const std::string cut : {"1e-12", "1e-7", "1.01e-6", "1e-5", "1e-2"})
      {
        const Entries entries =
            forward + Entries{"Mesh/Domain = x < 0.75 + " + cut + " / 64",
                              "Equation/Source = 3 * " + wave, "Boundary/Value = " + wave,
                              "Output/Exact state = " + wave};
        const auto direct = solve_case(entries + Entries{"Solver/Preconditioner = umfpack"});
        const auto rough = solve_case(entries + Entries{"Solver/Maximum order = 1"});
        EXPECT_LT(*direct.state_error, 1e-4) << cut;
        EXPECT_NEAR(*rough.state_error, *direct.state_error, 1e-7) << cut;
      }
    }

    TEST(Shapes, LinearStatesAreMetOnAnyShape)
    {
      const Entries linear =
          forward + cells(12) +
          Entries{"Boundary/Value = 1 + x - 2*y", "Output/Exact state = 1 + x - 2*y"};
      for (const std::string domain :
           {"x + y < 1", "x + y <= 1", "x < 0.5 || y < 0.5", "x <= 0.5 || y <= 0.53",
            "hypot(x - 0.5, y - 0.5) < 0.5", "abs(x - 0.5) > 0.25 || abs(y - 0.5) >= 0.25"})
        for (const Entries &dimension : {Entries{}, in_3d})
          EXPECT_LT(
              *solve_case(dimension + linear + Entries{"Mesh/Domain = " + domain}).state_error,
              1e-6)
              << domain;
    }

    /// The boundary that the cells see is closed, or a flux would leak through its gaps. Half of
    /// the coordinates lie on mesh lines or next to them.
    TEST(Shapes, LinearStatesAreMetOnRandomShapes)
    {
      std::mt19937 random(7);
      const auto coordinate = [&]
      {
        const std::array<const char *, 6> beyond_line{"0", "0", "1.3e-6", "0.31", "0.5", "0.83"};
        return "((" + std::to_string(2 + random() % 4) + " + " + beyond_line[random() % 6] +
               ") / 8)";
      };
      for (unsigned int trial = 0; trial < 60; ++trial)
      {
        const bool is_3d = trial % 4 == 0;
        std::string domain = "(x < " + coordinate();
        domain += (is_3d ? " || z <= " : " || y <= ") + coordinate();
        domain += ") && (x - " + coordinate();
        domain += ")^2 + (y - 0.5)^2" + std::string(is_3d ? " + (z - 0.25)^2" : "");
        domain += " < " + coordinate() + "^2";
        const std::string u = is_3d ? "1 + x - 2*y + 3*z" : "1 + x - 2*y";
        EXPECT_LT(*solve_case((is_3d ? in_3d : Entries{}) + forward + cells(8) +
                              Entries{"Mesh/Domain = " + domain, "Boundary/Value = " + u,
                                      "Output/Exact state = " + u})
                       .state_error,
                  1e-5)
            << domain;
      }
    }

    /// With u = 1, twice the objective is the size of what is observed.
    double size_of(const Entries &entries)
    {
      const auto solution =
          solve_case(entries + Entries{"Boundary/Value = 1", "Objective/Beta = 1e12"});
      return solution.misfit * solution.misfit;
    }

    TEST(Shapes, BoundariesOnMeshLinesAreExact)
    {
      for (const std::string domain : {"x < 0.3 || y < 0.6", "x <= 0.3 || y <= 0.6"})
        for (const Entries &dimension : {Entries{}, in_3d})
        {
          const Entries l_shape = dimension + cells(10) + Entries{"Mesh/Domain = " + domain};
          EXPECT_NEAR(size_of(l_shape), 1 - 0.7 * 0.4, 1e-7);
          EXPECT_NEAR(size_of(l_shape + Entries{"Objective/Sides = cut"}), 1.1, 1e-7);
          EXPECT_NEAR(size_of(l_shape + Entries{"Objective/Sides = right"}), 0.6, 1e-7);
        }
      EXPECT_NEAR(size_of({"Mesh/Cells = 10", "Mesh/Domain = x < 0.3 || y < 0.63",
                           "Objective/Sides = right"}),
                  0.63, 1e-7);
    }

    TEST(Shapes, DiscThatTouchesItsBoxDoesNotFeelItsSides)
    {
      for (const std::string less : {"<", "<="})
      {
        const auto solution = solve_case(
            forward + Entries{"Mesh/Domain = hypot(x - 0.5, y - 0.5) " + less + " 0.5",
                              "Boundary/Natural sides = cut", "Equation/Reaction = 1",
                              "Equation/Source = 1", "Output/Probes = 0, 0.5; 0.8536, 0.8536"});
        EXPECT_NEAR(solution.probes.at(0).u, 1, 1e-6);
        EXPECT_NEAR(solution.probes.at(1).u, 1, 1e-6);
      }
    }

    TEST(Shapes, DataNeedNotExistOutside)
    {
      const Entries holed{"Mesh/Cells = 20", "Mesh/Domain = hypot(x - 0.5, y - 0.5) > 0.23"};
      const auto solve_with = [&](const std::string &one)
      {
        return solve_case(
            holed + Entries{"Equation/Diffusion = " + one, "Objective/Desired state = " + one,
                            "Boundary/Value = x * " + one, "Control/Upper bound = 2 * " + one,
                            "Time/End time = 1", "Time/Steps = 2", "Time/Initial state = " + one});
      };
      EXPECT_NEAR(solve_with("(1 + 0 * sqrt(hypot(x - 0.5, y - 0.5) - 0.23))").objective,
                  solve_with("1").objective, 1e-4);
    }

    const Entries two_bars = cells(20) + Entries{"Mesh/Domain = abs(x - 0.5) > 0.17"};

    TEST(Shapes, PiecesAreIndependent)
    {
      const auto both = solve_case(forward + two_bars +
                                   Entries{"Boundary/Natural sides = cut, top, bottom",
                                           "Boundary/Value = 2*left + 5*right",
                                           "Output/Probes = 0.33, 0.5; 0.67, 0.5"});
      EXPECT_NEAR(both.probes.at(0).u, 2, 1e-7);
      EXPECT_NEAR(both.probes.at(1).u, 5, 1e-7);
    }

    TEST(Shapes, WhatCannotBeSolvedIsRefused)
    {
      EXPECT_TRUE(mentions(refusal_of({"Mesh/Domain = x > 2"}), {"Mesh/Domain", "is empty"}));
      const Entries loose = two_bars + Entries{"Boundary/Natural sides = cut, top, bottom, right"};
      EXPECT_TRUE(
          mentions(refusal_of(forward + loose), {"Mesh/Domain", "(0.675, ", "no Dirichlet data"}));
      EXPECT_TRUE(mentions(refusal_of(loose + Entries{"Objective/Observation weight = x < 0.5"}),
                           {"no observation"}));
      EXPECT_TRUE(
          mentions(refusal_of(loose + Entries{"Control/Region = x < 0.5"}), {"no control"}));
      EXPECT_EQ(refusal_of(loose), "(accepted)");
      EXPECT_EQ(refusal_of(forward + loose + Entries{"Boundary/Robin = right"}), "(accepted)");

      for (const std::string entry :
           {"Output/Probes = 0.34, 0.5", "Control/Points = 0.5, 0.5",
            "Equation/Point sources = 0.5, 0.5, 1", "Control/Actuators = x; abs(x - 0.5) < 0.1"})
        EXPECT_TRUE(mentions(refusal_of(two_bars + Entries{entry}),
                             {entry.substr(0, entry.find(" =")), "outside the domain"}));
    }

    TEST(Shapes, ThinFeaturesAreWarnedOf)
    {
      for (const std::string thin :
           {"abs(x - 0.5) > 0.01", "abs(x - 0.525) > 0.01", "y < 0.3 || abs(x - 0.5) < 0.01",
            "hypot(x - 0.525, y - 0.525) > 0.01", "y != 0.5 || x < 0.5"})
        EXPECT_TRUE(mentions(warnings_of(cells(20) + Entries{"Mesh/Domain = " + thin}),
                             {"Mesh/Domain", "too thin"}))
            << thin;
      for (const std::string sound :
           {"hypot(x - 0.5, y - 0.5) < 0.5", "hypot(x - 0.5, y - 0.5) <= 0.3", "x < 0.5 || y < 0.5",
            "hypot(x - 0.43, y - 0.5) > 0.11", "hypot(x - 0.5, y - 0.5) > 0.3",
            "hypot(x - 0.5, y - 0.5) > 0.301", "x + y < 1", "x > 0 && x < 0.77",
            "x <= 0.5 || x >= 0.55"})
        for (const unsigned int n : {20, 40})
          EXPECT_EQ(warnings_of(cells(n) + Entries{"Mesh/Domain = " + sound}), "") << sound;
      EXPECT_EQ(warnings_of(in_3d + cells(12) +
                            Entries{"Mesh/Domain = (x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.2"}),
                "");
    }

    /// u = f = phi, which has the singularity of the re-entrant corner.
    TEST(Shapes, LShapeWithItsSingularity)
    {
      const std::string angle = "(3*pi/4 + atan2(-x - y, y - x))";
      const std::string sigma = "hypot(x, y)^(2/3) * sin(2/3 * " + angle + ")";
      const std::string phi = "(" + sigma + " * (1 - x^2) * (1 - y^2))";
      const std::string g =
          "(2 * " + sigma +
          " * (2 - x^2 - y^2) + 8/3 * hypot(x, y)^(-1/3) * (y * (1 - x^2) * cos(" + angle +
          "/3) - x * (1 - y^2) * sin(" + angle + "/3)))";
      const Entries entries{"Mesh/Lower corner = -1, -1",
                            "Mesh/Domain = x < 0 || y > 0",
                            "Objective/Alpha = 0.01",
                            "Equation/Source = " + g + " - " + phi,
                            "Objective/Desired state = " + phi + " + 0.01 * " + g,
                            "Output/Exact state = " + phi,
                            "Output/Exact control = " + phi};
      expect_order(entries, 64, 1.25);
      EXPECT_NEAR(solve_case(entries + cells(128)).objective / ((21.0486e-4 + 0.170893e-2) / 2), 1,
                  5e-3);
    }
  } // namespace
} // namespace mlqs::testing
