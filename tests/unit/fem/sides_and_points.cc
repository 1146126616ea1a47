// Data per side, natural parts of a side, observation on sides and at points, and point sources.
#include "support/scratch.h"
#include "unit/fem/cases.h"

namespace mlqs::testing
{
  namespace
  {
    /// The NAFEMS benchmark T4, two-dimensional heat transfer with convection.
    TEST(Sides, NafemsT4)
    {
      const auto solution = solve_case(
          forward + Entries{"Mesh/Upper corner = 0.6, 1", "Mesh/Cells = 96, 160",
                            "Equation/Diffusion = 52", "Boundary/Natural sides = left, right, top",
                            "Boundary/Value = 100", "Boundary/Robin = 750 * (right || top)",
                            "Output/Probes = 0.6, 0.2"});
      EXPECT_NEAR(solution.probes.at(0).u, 18.25, 5e-3);
    }

    TEST(Sides, ValuesThatDisagreeAtACornerAreAveraged)
    {
      const auto solution = solve_case(
          forward + cells(8) + Entries{"Boundary/Value = 4*top", "Output/Probes = 0, 1; 0.5, 0.5"});
      EXPECT_NEAR(solution.probes.at(0).u, 2, 1e-12);
      EXPECT_NEAR(solution.probes.at(1).u, 1, 1e-7);
    }

    TEST(Sides, NaturalRegion)
    {
      const Entries entries =
          forward + Entries{"Equation/Source = 3 * " + wave, "Boundary/Value = " + wave,
                            "Output/Exact state = " + wave,
                            "Boundary/Flux = right * " + wave + " + top * " + wave_y};
      expect_order(
          entries + Entries{"Boundary/Natural region = right && y > 0.3 || top && x < 0.5"}, 32);
      EXPECT_EQ(solve_case(entries + cells(8) + Entries{"Boundary/Natural region = right"}).state,
                solve_case(entries + cells(8) + Entries{"Boundary/Natural sides = right"}).state);

      // The ends of the natural part are Dirichlet nodes, with < and with <=.
      const Entries window =
          forward + cells(8) + Entries{"Boundary/Flux = 1", "Output/Probes = 0.25, 1; 0.375, 1"};
      for (const std::string less : {"<", "<="})
      {
        const auto solution = solve_case(
            window + Entries{"Boundary/Natural region = top && abs(x - 0.5) " + less + " 0.25"});
        EXPECT_EQ(solution.probes.at(0).u, 0);
        EXPECT_GT(solution.probes.at(1).u, 0.1);
      }
    }

    /// The adjoint is harmonic, and the misfit on the right side is its normal derivative.
    TEST(Observation, OnASide)
    {
      const std::string f = "sinh(pi*x) * sin(pi*y)";
      expect_order({"Boundary/Natural sides = right", "Boundary/Value = " + wave,
                    "Boundary/Flux = " + wave, "Equation/Source = 3 * " + wave + " - " + f,
                    "Objective/Sides = right",
                    "Objective/Desired state = " + wave + " + 0.02 * pi * cosh(pi) * sin(pi*y)",
                    "Output/Exact state = " + wave, "Output/Exact control = " + f},
                   16);
    }

    /// With one sensor, lambda is the misfit times the state for a unit source at the sensor.
    TEST(Observation, OneSensorAgainstItsGreensFunction)
    {
      const Scratch scratch;
      const std::string file =
          scratch.write("sensor.csv", "x,y,value,weight\n0.04,0.61,3,2\n0.5,0.9,1e30,0\n");
      const Entries shape{"Mesh/Cells = 16", "Mesh/Domain = hypot(x - 0.6, y - 0.4) > 0.2",
                          "Output/Probes = 0.04, 0.61"};
      const double green_squared = std::pow(
          *solve_case(shape + forward +
                      Entries{"Equation/Point sources = 0.04, 0.61, 1", "Output/Exact state = 0"})
               .state_error,
          2);
      const Entries warm = shape + Entries{"Boundary/Value = 1 + x*y"};
      const double uncontrolled = solve_case(warm + forward).probes.at(0).u;
      const auto solution =
          solve_case(warm + Entries{"Objective/Sensor file = " + file, "Objective/Beta = 1e-3"});
      const double miss = (3 - uncontrolled) / (1 + 2 * green_squared / 2e-3);
      EXPECT_NEAR(solution.sensor_states.at(0), 3 - miss, 1e-6);
      EXPECT_NEAR(solution.probes.at(0).u, 3 - miss, 1e-6);
      EXPECT_NEAR(solution.objective, miss * (3 - uncontrolled), 1e-6);

      const std::string outside = scratch.write("outside.csv", "x,y,value\n0.1,0.1,0\n0.6,0.4,0\n");
      EXPECT_TRUE(mentions(refusal_of(shape + Entries{"Objective/Sensor file = " + outside}),
                           {"outside.csv:3", "outside the domain"}));
    }

    TEST(PointSources, InTheMiddleOfADisc)
    {
      const auto solution = solve_case(
          forward + Entries{"Mesh/Lower corner = -1, -1", "Mesh/Cells = 101",
                            "Mesh/Domain = hypot(x, y) < 1", "Equation/Point sources = 0, 0, 2*pi",
                            "Output/Probes = 0.3, 0.4"});
      EXPECT_NEAR(solution.probes.at(0).u, std::log(2.), 1e-3);
    }
  } // namespace
} // namespace mlqs::testing
