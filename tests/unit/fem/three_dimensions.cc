#include "unit/fem/cases.h"

namespace mlqs::testing
{
  namespace
  {
    /// u equals its derivative by x, and has the Laplacian -4 u.
    const std::string u = "(" + wave + " * cos(z))";
    const std::string u_y = "(" + wave_y + " * cos(z))";
    const std::string u_z = "(-" + wave + " * sin(z))";
    const std::string u_n =
        "(right - left) * " + u + " + (back - front) * " + u_y + " + (top - bottom) * " + u_z;
    const Entries exact = in_3d + Entries{"Boundary/Value = " + u, "Output/Exact state = " + u,
                                          "Equation/Source = 4 * " + u};
    const std::string all_sides = "Boundary/Natural sides = left, right, front, back, bottom, top";

    TEST(ThreeDimensions, SecondOrderForEachOperator)
    {
      const std::vector<Entries> equations{
          {},
          {"Equation/Diffusion = 1 + z", "Equation/Source = 4 * (1 + z) * " + u + " - " + u_z},
          {"Equation/Diffusion = 2; 1; 3", "Equation/Source = 5 * " + u},
          {"Equation/Diffusion = 2; 0.5; 0.25; 1; 0; 3",
           "Equation/Source = 5 * " + u + " - " + u_y + " - " + u_z + " / 2"},
          {"Equation/Convection = y; 1; -2",
           "Equation/Source = (4 + y) * " + u + " + " + u_y + " - 2 * " + u_z},
          {"Equation/Reaction = x - 9", "Equation/Source = (x - 5) * " + u},
          {"Mesh/Mapping = (1 + x) * cos(z); (1 + x) * sin(z); y * (1 + x/2)"}};
      for (const Entries &equation : equations)
        expect_order(exact + forward + equation, 8);
    }

    TEST(ThreeDimensions, SecondOrderForEachKindOfSide)
    {
      for (const std::string sides : {"left, back", "right, bottom", "front, top"})
        expect_order(exact + forward +
                         Entries{"Boundary/Natural sides = " + sides, "Boundary/Flux = " + u_n},
                     8);
      expect_order(exact + forward +
                       Entries{all_sides, "Boundary/Robin = 1 + z",
                               "Boundary/Flux = (1 + z) * " + u + " + " + u_n},
                   8);
      expect_order(
          exact + forward +
              Entries{"Boundary/Natural region = top && x < 0.5", "Boundary/Flux = " + u_n},
          8);
    }

    TEST(ThreeDimensions, SecondOrderForEachControlAndObservation)
    {
      const std::string bump = "(sin(pi*x) * sin(pi*y) * sin(pi*z))";
      const Entries distributed =
          exact + Entries{"Objective/Desired state = " + u + " + 0.06 * pi^2 * " + bump};
      expect_order(distributed + Entries{"Equation/Source = 4 * " + u + " - " + bump,
                                         "Output/Exact control = " + bump},
                   8);
      expect_order(distributed + Entries{"Equation/Source = 4 * " + u + " - (z < 0.5) * min(0.6, " +
                                             bump + ")",
                                         "Control/Region = z < 0.5", "Control/Upper bound = 0.6",
                                         "Output/Exact control = min(0.6, " + bump + ")"},
                   8, 1.75);

      // A harmonic adjoint, whose normal derivative on the top is the misfit there.
      const std::string f = "(sin(pi*x) * sin(pi*y) * sinh(k*z) / sinh(k))";
      expect_order(exact +
                       Entries{"Constants = k = pi * sqrt(2)", "Boundary/Natural sides = top",
                               "Control/Sides = top", "Objective/Sides = top",
                               "Boundary/Flux = " + u_z + " - " + f,
                               "Objective/Desired state = " + u + " + 0.02 * k / tanh(k) * " + f,
                               "Output/Exact control = " + f},
                   8);
    }

    TEST(ThreeDimensions, ConstantAlongZEqualsTwoDimensions)
    {
      const Entries common{"Equation/Diffusion = 0.01 * (1 + x)",
                           "Boundary/Value = x",
                           "Boundary/Robin = right",
                           "Objective/Desired state = x*y",
                           "Control/Region = y < 0.7",
                           "Control/Lower bound = -0.1",
                           "Solver/Tolerance = 1e-11"};
      for (const auto &[domain, tolerance] :
           {std::pair{"1", 1e-9}, {"hypot(x - 0.5, y - 0.5) > 0.22", 1e-4}})
      {
        const Entries entries = common + Entries{std::string("Mesh/Domain = ") + domain};
        const auto flat = solve_case(
            entries + Entries{"Mesh/Cells = 12, 10", "Equation/Convection = 1; 0.5",
                              "Boundary/Natural sides = right", "Output/Probes = 0.85, 0.4"});
        const auto thick =
            solve_case(in_3d + entries +
                       Entries{"Mesh/Cells = 12, 10, 3", "Equation/Convection = 1; 0.5; 0",
                               "Boundary/Natural sides = right, bottom, top",
                               "Output/Probes = 0.85, 0.4, 0.2"});
        EXPECT_NEAR(thick.objective / flat.objective, 1, tolerance);
        EXPECT_NEAR(thick.probes.at(0).u, flat.probes.at(0).u, tolerance);
        EXPECT_NEAR(thick.probes.at(0).f, flat.probes.at(0).f, tolerance);
      }
    }

    TEST(ThreeDimensions, ARodIsTheSameAlongEachAxis)
    {
      const auto objective = [](const std::string &counts, const std::string &axis)
      {
        return solve_case(in_3d + Entries{"Mesh/Cells = " + counts,
                                          "Objective/Desired state = " + axis + "^2",
                                          "Objective/Beta = 1e-5"})
            .objective;
      };
      const double along_z = objective("2, 2, 200", "z");
      EXPECT_NEAR(objective("2, 200, 2", "y"), along_z, 1e-9);
      EXPECT_NEAR(objective("200, 2, 2", "x"), along_z, 1e-9);
      EXPECT_NEAR(objective("1, 1, 1", "x"), 0.1, 1e-15);
    }

    TEST(ThreeDimensions, BadInputIsRefused)
    {
      const Entries small = in_3d + cells(12);
      EXPECT_TRUE(
          mentions(refusal_of(small + Entries{"Equation/Diffusion = 1; 0.8; 0.8; 1; -0.8*z; 1"}),
                   {"not positive definite"}));
      EXPECT_TRUE(mentions(refusal_of(small + Entries{"Mesh/Mapping = x; y; sin(2*z)"}),
                           {"folds the mesh"}));
      EXPECT_TRUE(mentions(
          refusal_of(small + Entries{"Mesh/Mapping = (1 + x) * cos(8*z); y; (1 + x) * sin(8*z)"}),
          {"more than once"}));
      EXPECT_TRUE(mentions(refusal_of(small + Entries{"Output/Probes = 0.5, 0.5, 1.1"}),
                           {"outside the domain", "z from 0 to 1"}));
    }
  } // namespace
} // namespace mlqs::testing
