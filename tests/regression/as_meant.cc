// Ordinary engineering input gives the answer to the problem that was meant, or a warning whose
// advice leads to it.
#include "base/text.h"
#include "regression/solve_case.h"
#include "support/input_error.h"
#include "support/program.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    struct Heard : Transcript
    {
      explicit Heard(const Entries &entries, const std::filesystem::path &file = {})
          : solution(solve_sweep(entries, file, *this).back())
      {
      }

      double u() const { return solution.probes.at(0).u; }

      detail::Solution solution;
    };

    const Entries uncontrolled{"Problem = forward"};
    const Entries insulated_square =
        uncontrolled +
        Entries{"Boundary/Natural sides = left, right, bottom, top", "Output/Probes = 0.5, 0.5"};
    const std::array<Entries, 2> both_assemblers{Entries{"Solver/Assembly = deal.II"},
                                                 Entries{"Solver/Assembly = rows"}};

    void expect_quietly(const Entries &entries, double u, double tolerance)
    {
      for (const Entries &assembler : both_assemblers)
      {
        const Heard heard(entries + assembler);
        EXPECT_NEAR(heard.u(), u, tolerance) << ::testing::PrintToString(entries + assembler);
        EXPECT_EQ(heard.warnings, "") << ::testing::PrintToString(entries);
      }
    }

    TEST(OutsideTheShape, DiffusionBeyondADirichletCut)
    {
      for (const std::string domain : {"x < 0.5", "x <= 0.5"})
        expect_quietly(uncontrolled + cells(16) +
                           Entries{"Mesh/Domain = " + domain,
                                   "Equation/Diffusion = if(x < 0.5, 1, 1e-4)",
                                   "Boundary/Natural sides = top, bottom",
                                   "Boundary/Value = 100*cut", "Output/Probes = 0.25, 0.5"},
                       50, 1e-5);
    }

    TEST(OutsideTheShape, InitialStateBeyondAnInsulatedCut)
    {
      expect_quietly(uncontrolled + cells(32) +
                         Entries{"Mesh/Domain = hypot(x-0.5, y-0.5) < 0.3",
                                 "Boundary/Natural sides = cut", "Time/End time = 1",
                                 "Time/Steps = 5",
                                 "Time/Initial state = if(hypot(x-0.5, y-0.5) < 0.3, 300, 0)",
                                 "Output/Probes = 0.5, 0.5"},
                     300, 1e-5);
    }

    TEST(OutsideTheShape, NoDatumHasAnyEffect)
    {
      const std::vector<Entries> meshes{
          {"Mesh/Domain = hypot(x - 0.55, y - 0.52) > 0.23"},
          {"Mesh/Domain = hypot(x - 0.5, y - 0.5) < 0.5"},
          {"Mesh/Domain = x < 0.5 || y < 0.5"},
          {"Mesh/Domain = abs(x - 0.61) + abs(y - 0.55) > 0.2 && y > 0",
           "Mesh/Mapping = x * (1 + y/5); y"},
          {"Mesh/Domain = hypot(x - 0.51, y - 0.51) > 0.005 && x + y < 1.5",
           "Solver/Assembly = rows"},
          {"Mesh/Domain = hypot(x - 0.7, y - z) > 0.27", "Dimension = 3", "Mesh/Cells = 5",
           "Solver/Assembly = rows"}};
      for (const Entries &mesh : meshes)
        for (const bool has_actuators : {false, true})
        {
          const auto solve_with = [&](const std::string &outside)
          {
            const auto only = [&](const std::string &data)
            {
              return "if(" +
                     detail::join({mesh[0].substr(mesh[0].find('=') + 1), data, outside}, ", ") +
                     ")";
            };
            const bool is_3d = mesh.size() == 4;
            return Heard(
                cells(12) + mesh +
                Entries{
                    "Equation/Diffusion = " + only("1 + x"),
                    "Equation/Convection = " + only("y") + (is_3d ? "; 1; 0" : "; 1"),
                    "Equation/Reaction = " + only("x"), "Equation/Source = " + only("t + y"),
                    "Equation/Capacity = " + only("2 - y"), "Boundary/Value = " + only("x * y + t"),
                    "Boundary/Flux = " + only("x"), "Boundary/Robin = " + only("y"),
                    "Boundary/Natural region = " + only("y > 0.6"),
                    "Objective/Desired state = " + only("3 * x"),
                    "Objective/Observation weight = " + only("1 + y"),
                    "Objective/Final state = " + only("y"), "Objective/Final weight = " + only("x"),
                    "Control/Region = " + only("x > 0.2"),
                    has_actuators ? "Control/Actuators = " + only("1 + x")
                                  : "Control/Upper bound = " + only("2 + x"),
                    "Time/End time = 0.1", "Time/Steps = 2",
                    "Time/Initial state = " + only("x + (y > 0.4)")});
          };
          const Heard plain = solve_with("0");
          for (const std::string outside : {"-1e6", "sqrt(-1 - x)"})
          {
            const Heard other = solve_with(outside);
            EXPECT_EQ(other.solution.objective, plain.solution.objective) << mesh[0];
            EXPECT_TRUE(other.states == plain.states && other.controls == plain.controls)
                << mesh[0];
            EXPECT_EQ(other.warnings, plain.warnings) << mesh[0];
          }
        }
    }

    TEST(InitialState, JumpHoldsItsHeat)
    {
      // Steel at 200 degrees beside foam at 20.
      for (const std::string hot : {"x < 0.025", "x <= 0.025"})
        expect_quietly(
            insulated_square +
                Entries{"Mesh/Cells = 20, 1", "Mesh/Upper corner = 0.1, 0.01",
                        "Time/End time = 1e6", "Time/Initial state = " + hot + " ? 200 : 20",
                        "Output/Probes = 0.05, 0", "Equation/Capacity = x < 0.025 ? 3.6e6 : 3e4",
                        "Equation/Diffusion = x < 0.025 ? 45 : 0.04"},
            (200 * 3.6e6 + 3 * 20 * 3e4) / (3.6e6 + 3 * 3e4), 1e-3);
      const Entries long_run = insulated_square + Entries{"Time/End time = 100", "Time/Steps = 5"};
      expect_quietly(long_run + cells(16) +
                         Entries{"Time/Initial state = hypot(x - 0.4, y - 0.5) < 0.2"},
                     M_PI * 0.04, 1e-4);
      expect_quietly(long_run + cells(8) +
                         Entries{"Dimension = 3",
                                 "Boundary/Natural sides = left, right, front, back, bottom, top",
                                 "Output/Probes = 0, 0, 0", "Time/Initial state = z < 0.25"},
                     0.25, 1e-6);
    }

    TEST(InitialState, PeakHoldsItsHeat)
    {
      for (const std::string centre : {"0.5", "0.51"})
        EXPECT_NEAR(
            Heard(insulated_square + cells(32) +
                  Entries{"Constants = c = " + centre, "Time/End time = 100", "Time/Steps = 5",
                          "Time/Initial state = exp(-((x-c)^2 + (y-c)^2)/1e-5)/(pi*1e-5)"})
                .u(),
            1, 2e-3)
            << centre;
    }

    TEST(Switches, AtTheEndOfAStep)
    {
      const Entries body =
          insulated_square + cells(2) + Entries{"Time/End time = 0.1", "Time/Steps = 10"};
      for (const std::string source :
           {"t < 0.03", "t <= 0.03", "t < 0.02999999999", "t > 0.07", "t >= 0.07"})
        expect_quietly(body + Entries{"Equation/Source = " + source}, 0.03, 1e-8);
      EXPECT_NEAR(Heard(body + Entries{"Equation/Source = t == 0.03"}).u(), 0.01, 1e-8);
    }

    TEST(Switches, WithinAStepDeliverTheirEnergy)
    {
      const Entries body =
          insulated_square + cells(2) + Entries{"Time/End time = 1", "Equation/Diffusion = 100"};
      for (const std::string pulse : {"Equation/Source = 1000 * (t > 0.101 && t < 0.102)",
                                      "Equation/Source = 1000 * (0.0995 < t < 0.1005)",
                                      "Equation/Source = 2e6 * x * (0.3 < t < 0.300001)",
                                      "Equation/Source = 100 * (mod(t, 0.07) < 0.01/15)",
                                      "Boundary/Flux = 1000 * left * (abs(t - 0.1234) < 0.0005)",
                                      "Equation/Point sources = 0.5, 0.5, 40 * (t < 0.025)"})
        expect_quietly(body + Entries{pulse}, 1, 1e-5);
      // A quench that ends within a step leaves a body at the temperature of the bath as it is.
      expect_quietly(body + Entries{"Time/Initial state = 20", "Boundary/Robin = 50 * (t < 0.996)",
                                    "Boundary/Flux = 50 * 20 * (t < 0.996)"},
                     20, 1e-6);
    }

    TEST(Switches, SmoothPulseBetweenTheStepsIsWarnedOf)
    {
      const Entries pulse =
          insulated_square + cells(2) +
          Entries{"Time/End time = 1",
                  "Equation/Source = 2*x * exp(-((t - 0.15)/0.01)^2) / (0.01*sqrt(pi))"};
      EXPECT_TRUE(mentions(Heard(pulse + Entries{"Time/Steps = 10"}).warnings,
                           {"Equation/Source", "t = 0.2", "Time/Steps"}));
      expect_quietly(pulse + Entries{"Time/Steps = 200"}, 1, 1e-4);
    }

    const Entries wall =
        uncontrolled + Entries{"Mesh/Cells = 64, 2", "Boundary/Natural sides = left, bottom, top",
                               "Boundary/Flux = left", "Output/Probes = 0, 0.5"};

    TEST(Layers, ThinOneIsWarnedOfAndExactWithLines)
    {
      for (const double width : {1e-2, 1e-5})
      {
        const Entries layered = wall + Entries{"Constants = w = " + std::to_string(width),
                                               "Equation/Diffusion = 0.5 < x < 0.5 + w ? w/10 : 1"};
        EXPECT_TRUE(
            mentions(Heard(layered).warnings, {"Equation/Diffusion", "layer", "Mesh/Lines"}));
        // Resistances in series.
        expect_quietly(layered + Entries{"Mesh/Lines = 0.5, 0.5 + w"}, 11 - width, 1e-5);
      }
      expect_quietly(wall + cells(6) +
                         Entries{"Dimension = 3",
                                 "Boundary/Natural sides = left, right, front, back, bottom",
                                 "Boundary/Flux = bottom", "Output/Probes = 0, 0, 0",
                                 "Equation/Diffusion = 0.2 < z < 0.21 ? 1e-3 : 1",
                                 "Mesh/Lines = 0.3; ; 0.2, 0.21"},
                     10.99, 1e-5);

      const Entries foil =
          insulated_square + cells(16) +
          Entries{"Equation/Capacity = 0.3 < y < 0.301 ? 1001 : 1", "Equation/Source = t < 1",
                  "Time/End time = 20", "Time/Steps = 20"};
      EXPECT_TRUE(mentions(Heard(foil).warnings, {"Equation/Capacity", "layer"}));
      expect_quietly(foil + Entries{"Mesh/Lines = ; 0.3, 0.301"}, 0.5, 1e-5);
    }

    TEST(Layers, LinesShareOutTheCellsBeforeTheMapping)
    {
      // The layer is from 1 to 1.02 of a wall that is 2 thick.
      expect_quietly(wall + Entries{"Mesh/Lines = 0.51, 0.5, 1", "Mesh/Mapping = 2*x; y",
                                    "Equation/Diffusion = 1 < x < 1.02 ? 1e-3 : 1"},
                     21.98, 1e-5);
      for (const auto &[lines, cause] : {std::pair{"1.5", "outside the box"},
                                         {"; 0.5", "at least 4 cells"},
                                         {"0.5; ; 0.5", "each axis"},
                                         {"0,5", "ambiguous"}})
        EXPECT_TRUE(mentions(input_error_of([&, text = std::string(lines)]
                                            { read(wall + Entries{"Mesh/Lines = " + text}); }),
                             {"Mesh/Lines", cause}));
    }

    TEST(ShapeWarnings, GapInAnyDirection)
    {
      const Entries halves =
          uncontrolled + Entries{"Boundary/Natural sides = cut, top, bottom",
                                 "Boundary/Value = 100*right", "Output/Probes = 0.1, 0.7"};
      for (const std::string gap :
           {"abs(x - y - 0.02/16)/sqrt(2) > 0.75/16", "abs(x - y - 0.5/16) > 0.2/16",
            "abs(x - 0.3 - 0.4*y) > 0.5/16", "abs(x - 0.515) > 0.1/16"})
        EXPECT_TRUE(mentions(Heard(halves + cells(16) + Entries{"Mesh/Domain = " + gap}).warnings,
                             {"Mesh/Domain", "too thin"}))
            << gap;
      expect_quietly(halves + cells(32) +
                         Entries{"Mesh/Domain = abs(x - y - 0.02/16)/sqrt(2) > 0.75/16"},
                     0, 1e-5);
      EXPECT_TRUE(mentions(
          Heard(uncontrolled + cells(8) +
                Entries{"Dimension = 3", "Mesh/Domain = abs(x + y + z - 1.51)/sqrt(3) > 0.7/8"})
              .warnings,
          {"too thin"}));
    }

    TEST(ShapeWarnings, SideThatIsNotReached)
    {
      const Entries strip =
          uncontrolled + Entries{"Mesh/Domain = x > 0.5 || y < 0.003",
                                 "Boundary/Natural sides = cut, top, bottom",
                                 "Boundary/Value = 100*left", "Output/Probes = 0.25, 0.001"};
      EXPECT_TRUE(mentions(Heard(strip).warnings, {"Boundary/Value", "side left", "Mesh/Lines"}));
      expect_quietly(strip + Entries{"Mesh/Lines = ; 0.003"}, 51, 1);
    }

    TEST(ShapeWarnings, DomainThatCutsNothing)
    {
      const Entries box = uncontrolled + cells(32) +
                          Entries{"Mesh/Lower corner = -1.3, -1.3", "Mesh/Upper corner = 1.3, 1.3",
                                  "Equation/Source = 4", "Output/Probes = 0, 0"};
      EXPECT_TRUE(mentions(Heard(box + Entries{"Mesh/Domain = 1 - hypot(x, y)"}).warnings,
                           {"Mesh/Domain", "> 0"}));
      EXPECT_TRUE(mentions(Heard(box + Entries{"Mesh/Domain = hypot(x, y) < 100"}).warnings,
                           {"Mesh/Domain", "cuts nothing"}));
      expect_quietly(box + Entries{"Mesh/Domain = 1 - hypot(x, y) > 0"}, 1, 5e-3);
    }

    TEST(Overshoot, ThermalShockStaysInRangeWithLumping)
    {
      const Entries shock = uncontrolled + Entries{"Mesh/Upper corner = 0.2, 0.1",
                                                   "Mesh/Cells = 20, 1",
                                                   "Equation/Diffusion = 1.4",
                                                   "Equation/Capacity = 2.1e6",
                                                   "Boundary/Natural sides = right, bottom, top",
                                                   "Boundary/Value = 800",
                                                   "Time/Initial state = 20",
                                                   "Time/End time = 600",
                                                   "Time/Steps = 200",
                                                   "Output/Probes = 0.02, 0"};
      EXPECT_TRUE(mentions(Heard(shock).warnings, {"falls to -", "Time/Lumping = true"}));
      const Entries lumped = shock + Entries{"Time/Lumping = true"};
      expect_quietly(lumped, 20 + 780 * std::erfc(0.02 / (2 * std::sqrt(1.4 / 2.1e6 * 600))), 5);
      const std::vector<double> states = Heard(lumped).states;
      EXPECT_GT(*std::min_element(states.begin(), states.end()), 20 - 1e-3);
    }

    TEST(Overshoot, LumpingWhereTheDirichletNodesChange)
    {
      // The scheme is exact for a state that is linear in time, and whose rate is uniform.
      expect_quietly(uncontrolled + cells(8) +
                         Entries{"Time/End time = 1", "Time/Steps = 5", "Time/Lumping = true",
                                 "Time/Initial state = x", "Equation/Source = 2",
                                 "Boundary/Value = x + 2*t",
                                 "Boundary/Natural region = top && abs(x - t) < 0.3",
                                 "Output/Probes = 0.875, 1"},
                     2.875, 1e-6);
    }

    TEST(Overshoot, NegativeConcentrationGoesOnAFinerMesh)
    {
      const Entries plume = uncontrolled + Entries{"Equation/Convection = 1; -0.6",
                                                   "Equation/Diffusion = 3e-3",
                                                   "Equation/Point sources = 0.2, 0.3, 1",
                                                   "Mesh/Upper corner = 0.4, 0.4",
                                                   "Boundary/Natural sides = right, bottom",
                                                   "Time/End time = 0.1",
                                                   "Time/Steps = 4"};
      EXPECT_TRUE(mentions(Heard(plume + cells(12)).warnings, {"falls to -", "Peclet", "Refine"}));
      const Heard fine(plume + cells(192));
      const auto [least, most] = std::minmax_element(fine.states.begin(), fine.states.end());
      EXPECT_EQ(fine.warnings, "");
      EXPECT_GT(*least, -1e-2 * *most);
    }

    TEST(DefaultBeta, IsNotedWhereTheCostDominates)
    {
      // With u = f on the whole square, the cost has the share 1 / (1 + 2 beta).
      const Entries plate =
          cells(4) + Entries{"Boundary/Natural sides = left, right, bottom, top",
                             "Equation/Reaction = 1", "Objective/Desired state = 150",
                             "Output/Probes = 0, 0"};
      EXPECT_TRUE(
          mentions(Heard(plate).notes, {"98% of the objective", "Objective/Beta", "lower it"}));
      const Heard lowered(plate + Entries{"Objective/Beta = 1e-6"});
      EXPECT_NEAR(lowered.u(), 150, 1e-2);
      EXPECT_EQ(lowered.notes.find("default"), std::string::npos);
      EXPECT_EQ(Heard(plate + Entries{"Equation/Reaction = 100"}).notes.find("default"),
                std::string::npos);
    }

    TEST(NoFalseAlarm, OnTheSampleCases)
    {
      for (const auto &file : std::filesystem::directory_iterator(source_file("parameter_files")))
        if (file.path().extension() == ".prm")
        {
          const Heard heard({}, file.path());
          EXPECT_EQ(heard.warnings, "") << file.path();
          EXPECT_EQ(heard.notes.find("at its default"), std::string::npos) << file.path();
        }
    }

    TEST(NoFalseAlarm, OnOrdinaryJumps)
    {
      const Entries heated = uncontrolled + Entries{"Boundary/Natural sides = top, bottom",
                                                    "Boundary/Value = 100 * left",
                                                    "Time/End time = 1", "Time/Steps = 4"};
      for (const unsigned int n : {16, 17, 40})
        for (const std::string part :
             {"(x < 0.3)", "(x <= 0.5)", "(x + y < 0.77)", "(hypot(x - 0.4, y - 0.5) < 0.2)",
              "(0.4 < y < 0.6)", "(abs(x - 0.5) + abs(y - 0.45) < 0.3)"})
          for (const std::string &entry :
               {"Equation/Diffusion = 1 + 1000 * " + part,
                "Equation/Diffusion = 1000 - 999 * " + part, "Equation/Capacity = 1 + 9 * " + part,
                "Time/Initial state = 200 * " + part, "Equation/Source = -50 * (t < 0.4) * " + part,
                "Boundary/Value = 100 * (t > 0.3) * " + part})
            EXPECT_EQ(Heard(heated + cells(n) + Entries{entry}).warnings, "")
                << entry << " on " << n;
      for (const unsigned int n : {20, 23, 41})
        for (const std::string domain :
             {"abs(x - 0.5) + abs(y - 0.45) > 0.3", "abs(x - 0.5) + abs(y - 0.45) < 0.4",
              "hypot(mod(x, 0.5) - 0.25, mod(y, 0.5) - 0.25) > 0.13",
              "0.2 < hypot(x - 0.5, y - 0.5) < 0.45"})
          EXPECT_EQ(Heard(uncontrolled + cells(n) +
                          Entries{"Mesh/Domain = " + domain, "Boundary/Value = x > 0.5"})
                        .warnings,
                    "")
              << domain << " on " << n;
      EXPECT_EQ(Heard(heated + cells(16) +
                      Entries{"Equation/Diffusion = 2*pi*x", "Equation/Capacity = 2*pi*x"})
                    .warnings,
                "");
    }
  } // namespace
} // namespace mlqs::testing
