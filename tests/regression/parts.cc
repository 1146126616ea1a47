// Shapes from files give the solutions that their formulas give.
#include "regression/solve_case.h"
#include "support/scratch.h"
#include "support/shapes.h"

#include <gtest/gtest.h>

namespace mlqs::testing
{
  namespace
  {
    double probe_of(const Entries &entries)
    {
      return solve_case(Entries{"Problem = forward"} + entries).probes.at(0).u;
    }

    Entries part_entries(const std::filesystem::path &file, const std::string &options = "")
    {
      return {"Fields = part = " + file.string() + options, "Mesh/Domain = part > 0"};
    }

    TEST(Parts, ABallEqualsItsFormulaUpToTheFacets)
    {
      const Scratch scratch;
      const Entries heated{"Dimension = 3",
                           "Mesh/Cells = 12",
                           "Mesh/Lower corner = -1.1, -1.1, -1.1",
                           "Mesh/Upper corner = 1.1, 1.1, 1.1",
                           "Equation/Source = 6",
                           "Output/Probes = 0, 0, 0"};
      const double formula = probe_of(heated + Entries{"Mesh/Domain = x^2 + y^2 + z^2 < 1"});
      for (const int n : {16, 64})
      {
        // u is the square of the radius, and the facets lie between two spheres.
        const auto file = scratch.write("ball.stl", binary_stl(ball(1000, n)));
        const double loss = formula - probe_of(heated + part_entries(file, " [mm]"));
        EXPECT_GT(loss, 0);
        EXPECT_LT(loss, std::pow(M_PI / n, 2) / 2);
      }
    }

    TEST(Parts, ABrickOnMeshLinesAndSidesEqualsTheBoxOfItsSize)
    {
      const Scratch scratch;
      // Six digits do not hold a third.
      const auto file = scratch.write("a.stl", text_stl(brick({0, 0, 0}, {1. / 3, 0.7, 0.35})));
      for (const char *assembler : {"Solver/Assembly = deal.II", "Solver/Assembly = rows"})
      {
        const Entries cooled{assembler,
                             "Dimension = 3",
                             "Equation/Source = 100",
                             "Boundary/Robin = 5",
                             "Solver/Tolerance = 1e-11",
                             "Output/Probes = 0.2, 0.6, 0.1"};
        const double box =
            probe_of(cooled + Entries{"Mesh/Upper corner = 1/3, 0.7, 0.35", "Mesh/Cells = 4, 6, 3",
                                      "Boundary/Natural sides = right, top"});
        EXPECT_NEAR(probe_of(cooled + part_entries(file) +
                             Entries{"Mesh/Upper corner = 2/3, 0.7, 0.7", "Mesh/Cells = 8, 6, 6",
                                     "Boundary/Natural sides = cut"}),
                    box, 1e-5 * box);
      }
    }

    // A good conductor that gets unit power is as warm as one over its perimeter.
    const Entries perimeter_gauge{
        "Equation/Diffusion = 1e4", "Equation/Point sources = 0.5, 0.5, 1",
        "Boundary/Natural sides = cut", "Boundary/Robin = 1", "Output/Probes = 0.7, 0.5"};

    TEST(Parts, APolygonKeepsItsCorners)
    {
      const Scratch scratch;
      const auto file =
          scratch.write("l.csv", "x,y\n0.1,0.1\n0.9,0.1\n0.9,0.6\n0.6,0.6\n0.6,0.9\n0.1,0.9\n");
      EXPECT_NEAR(probe_of(perimeter_gauge + cells(20) + part_entries(file, " [polygon]")), 1 / 3.2,
                  3e-5);
    }

    TEST(Parts, TheMaskOfADiscHasItsPerimeterOnAnyMesh)
    {
      std::string pixels;
      for (int j = -30; j <= 30; ++j)
        for (int i = -30; i <= 30; ++i)
          pixels.append(i * i + j * j < 24 * 24 ? "1" : "0").append(i < 30 ? " " : "\n");
      const Scratch scratch;
      const Entries disc{"Fields = mask = " + scratch.write("mask.txt", pixels).string(),
                         "Mesh/Domain = mask > 0.5"};
      for (const unsigned int n : {60, 240})
        EXPECT_NEAR(probe_of(perimeter_gauge + disc + cells(n)) * 2 * M_PI * 0.4, 1, 0.01) << n;
    }
  } // namespace
} // namespace mlqs::testing
