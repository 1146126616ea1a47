// Axisymmetric bodies, one dimension, and forward runs with given amplitudes.
#include "unit/app/fixture.h"

#include <cmath>

namespace
{
  using namespace mlqs::testing;
  using Settings = std::vector<std::string>;
  using Json = nlohmann::json;

  Settings operator+(Settings first, const Settings &second)
  {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  class Models : public ::testing::Test, protected Program
  {
  protected:
    Models() { write("empty.prm", "set Problem = control\n"); }

    /// The summary of a run that has nothing to warn of.
    Json solved(const Settings &settings) const
    {
      const Outcome outcome = solve("empty.prm", settings);
      EXPECT_TRUE(ends_with_status(outcome, 0));
      EXPECT_EQ(outcome.err, "");
      return summary();
    }

    ::testing::AssertionResult refuses(const Settings &settings, const Settings &message) const
    {
      return ends_with_status(solve("empty.prm", settings), 2, message);
    }

    static double probe(const Json &summary, std::size_t k = 0)
    {
      return summary.at("probes").at(k).at("u");
    }

    const Settings forward{"Problem = forward"};
    const Settings revolved{"Mesh/Axisymmetric = true"};
    const Settings bar{"Dimension = 1"};
    const Settings assemblers{"Solver/Assembly = deal.II", "Solver/Assembly = rows"};
  };

  TEST_F(Models, TheHollowCylinderOfNafems)
  {
    for (const std::string &assembler : assemblers)
      EXPECT_NEAR(
          probe(solved(forward + revolved +
                       Settings{assembler, "Mesh/Lower corner = 0.02, 0",
                                "Mesh/Upper corner = 0.1, 0.14", "Mesh/Cells = 64, 112",
                                "Equation/Diffusion = 52", "Boundary/Natural sides = left",
                                "Boundary/Value = 273.15", "Boundary/Flux = 5e5 * (0.04 < y < 0.1)",
                                "Output/Probes = 0.04, 0.04"})),
          332.97, 0.015);
  }

  TEST_F(Models, AnAxisymmetricOptimumIsThatOfItsBodyToSecondOrder)
  {
    const Settings common{"Objective/Beta = 1e-2", "Output/Formats = none"};
    const double section = solved(common + revolved +
                                  Settings{"Boundary/Natural sides = top", "Boundary/Robin = 2",
                                           "Objective/Desired state = (1 - x^2) * y"})["objective"];
    // A quarter of the cylinder.
    const auto gap = [&](const std::string &cells)
    {
      const double quarter = solved(
          common + Settings{"Dimension = 3", "Mesh/Cells = " + cells, "Solver/Assembly = rows",
                            "Mesh/Domain = hypot(x, y) < 1",
                            "Boundary/Natural sides = top, left, front", "Boundary/Robin = 2 * top",
                            "Objective/Desired state = (1 - x^2 - y^2) * z"})["objective"];
      return std::abs(4 * quarter / section - 1);
    };
    const double coarse = gap("6"), fine = gap("12");
    EXPECT_LT(fine, 5e-3);
    EXPECT_NEAR(std::log2(coarse / fine), 2, 0.3);
  }

  TEST_F(Models, ABallIsTheSameCutOutOrMapped)
  {
    // u = 1 - r^2, whose L2 norm is sqrt(32 pi / 105).
    const Settings ball = forward + revolved +
                          Settings{"Equation/Source = 6", "Mesh/Cells = 48",
                                   "Output/Probes = 0, 0.5", "Output/Exact state = 0"};
    const Settings cut{"Mesh/Lower corner = 0, -1.1", "Mesh/Upper corner = 1.1, 1.1",
                       "Mesh/Domain = hypot(x, y) < 1"};
    const Settings mapped{"Mesh/Mapping = x * sin(pi*y); x * cos(pi*y)"};
    for (const Settings &mesh : {cut, mapped})
      for (const std::string &assembler : assemblers)
      {
        const Json result = solved(ball + mesh + Settings{assembler});
        EXPECT_EQ(result["axisymmetric"], true);
        EXPECT_NEAR(result["balance"]["source"], 8 * M_PI, 0.05);
        EXPECT_NEAR(probe(result), 0.75, 2e-3);
        EXPECT_NEAR(result["errors"]["state_l2"], std::sqrt(32 * M_PI / 105), 3e-3);
      }
  }

  TEST_F(Models, AnInsulatedDiscKeepsItsHeat)
  {
    // The core holds pi 0.33^2, and the ring adds 2 in all.
    for (const std::string &assembler : assemblers)
      EXPECT_NEAR(probe(solved(forward + revolved + bar +
                               Settings{assembler, "Mesh/Cells = 20",
                                        "Boundary/Natural sides = right", "Time/End time = 20",
                                        "Time/Steps = 20", "Time/Initial state = x < 0.33",
                                        "Equation/Point sources = 0.52, 2 * (t < 1)",
                                        "Output/Probes = 1", "Output/Formats = none"})),
                  0.33 * 0.33 + 2 / M_PI, 5e-4);
  }

  TEST_F(Models, TheAxisIsNoBoundary)
  {
    EXPECT_TRUE(refuses(revolved + Settings{"Mesh/Lower corner = -1, 0"}, {"radius", "x = -1"}));
    EXPECT_TRUE(refuses(revolved + Settings{"Mesh/Mapping = x - 0.5; y"}, {"radius", "-0.5"}));
    EXPECT_TRUE(refuses(revolved + Settings{"Dimension = 3"}, {"Axisymmetric"}));
    EXPECT_TRUE(refuses(revolved + Settings{"Control/Sides = left"}, {"axis"}));
    const Settings wire = forward + revolved + bar + Settings{"Boundary/Value = left"};
    EXPECT_TRUE(ends_with_status(solve("empty.prm", wire), 0, {"axis", "radius above zero"}));
    EXPECT_NEAR(probe(solved(wire + Settings{"Mesh/Lower corner = 0.25", "Output/Probes = 0.5"})),
                0.5, 1e-4);
  }

  TEST_F(Models, ALayeredWallIsExactAtAnyScaleAndShowsXAlone)
  {
    for (const std::string length : {"1e-7", "1e6"})
    {
      const Json result = solved(
          forward + bar +
          Settings{"Constants = L = " + length, "Mesh/Upper corner = L", "Mesh/Cells = 10",
                   "Mesh/Lines = 0.25*L", "Equation/Diffusion = L * (x < 0.25*L ? 1 : 3)",
                   "Boundary/Natural sides = right", "Boundary/Robin = 2", "Boundary/Flux = 8",
                   "Output/Probes = 0.25*L; L", "Output/Formats = csv, vtu"});
      EXPECT_NEAR(probe(result, 0), 1, 1e-7);
      EXPECT_NEAR(probe(result, 1), 2, 1e-7);
      EXPECT_EQ(result["balance"]["sides"].size(), 2);
      EXPECT_NEAR(result["balance"]["sides"]["left"], -4, 1e-6);
      EXPECT_EQ(result["dimension"], 1);
      EXPECT_EQ(result["cells"], Json::array({10}));
      EXPECT_EQ(result["unknowns"], 10);
      EXPECT_FALSE(result["probes"][0].contains("y"));
      EXPECT_FALSE(result.contains("axisymmetric"));
    }
    EXPECT_EQ(read("out/solution.csv").substr(0, 4), "x,u\n");
    EXPECT_EQ(table().at("u").size(), 11);
    EXPECT_TRUE(mentions(read("out/solution.vtu"), {R"(Points="11" NumberOfCells="10")"}));
    EXPECT_TRUE(mentions(read("out/log.txt"), {" 10 cells", "x = 250000: u = "}));
  }

  TEST_F(Models, TheBarOfNafemsT3ConvergesToItsValue)
  {
    write("bar.prm", "set Problem = forward\nset Dimension = 1\n"
                     "subsection Mesh\n set Upper corner = 0.1\n set Cells = 100\nend\n"
                     "subsection Equation\n set Diffusion = 35\n set Capacity = 7200*440.5\nend\n"
                     "subsection Boundary\n set Value = right * 100 * sin(pi*t/40)\nend\n"
                     "subsection Time\n set End time = 32\n set Steps = 128\nend\n"
                     "subsection Output\n set Probes = 0.08\n set Formats = none\nend\n");
    ASSERT_TRUE(ends_with_status(
        shell("$MLQS bar.prm --threads 1 --output out --convergence >/dev/null && "
              "awk -F, 'NR > 1 { e += $6 - $3; u = $3 } END { exit (u + e - 36.603116)^2 > 1e-5 }' "
              "out/convergence.csv"),
        0))
        << read("out/convergence.csv");
    EXPECT_TRUE(mentions(read("out/convergence.csv"), {"100,200,400"}));
  }

  TEST_F(Models, AControlledBarHasItsExactObjective)
  {
    // With s = sin(pi x), u = s and f = pi^2 s are optimal.
    const double beta = 1e-2, gain = 2 * beta * std::pow(M_PI, 4);
    const Settings target = bar + Settings{"Objective/Beta = 1e-2", "Mesh/Cells = 200",
                                           "Objective/Desired state = (1 + 0.02*pi^4) * sin(pi*x)"};
    const Settings cut{"Mesh/Lower corner = -0.123", "Mesh/Upper corner = 1.2",
                       "Mesh/Domain = 0 < x < 1"};
    for (const Settings &variant :
         {Settings{assemblers[0]}, Settings{assemblers[1], "Control/Upper bound = 100"}, cut,
          Settings{"Mesh/Mapping = x * (1 + x) / 2"}})
      EXPECT_NEAR(solved(target + variant)["objective"], gain * (gain + 1) / 4, 2e-4);
  }

  TEST_F(Models, OneDimensionKnowsNoY)
  {
    EXPECT_TRUE(refuses(bar + Settings{"Equation/Source = y"}, {"'y'", "Dimension is 1"}));
    EXPECT_TRUE(refuses(bar + Settings{"Boundary/Natural sides = top"}, {"left and right"}));
    EXPECT_TRUE(refuses(bar + Settings{"Output/Probes = 0.5, 0.5"}, {"one coordinate"}));
    EXPECT_TRUE(refuses(bar + Settings{"Output/Probes = 2"}, {"at x = 2 is", "from 0 to 1\n"}));
    EXPECT_TRUE(refuses(bar + Settings{"Equation/Diffusion = x - 2"}, {" at x = "}));
  }

  const Settings heaters{"Mesh/Cells = 12", "Control/Actuators = x < 0.5",
                         "Control/Points = 0.7, 0.6", "Output/Probes = 0.4, 0.3; 0.7, 0.7"};

  TEST_F(Models, AReplayReproducesTheOptimalState)
  {
    const Settings optimal{"Objective/Desired state = x * y", "Objective/Beta = 1e-4",
                           "Control/Upper bound = 1"};
    for (const Settings &time : {Settings{}, Settings{"Time/End time = 0.3", "Time/Steps = 7"}})
    {
      const Json best = solved(heaters + time + optimal);
      write("best.json", read("out/summary.json"));
      Settings files{"best.json"};
      if (!time.empty())
        write(files.emplace_back("best.csv"), read("out/history.csv"));
      for (const std::string &file : files)
      {
        const Json replay =
            solved(heaters + time + forward + Settings{"Control/Amplitudes = " + file});
        EXPECT_EQ(replay["amplitudes"], best["amplitudes"]);
        EXPECT_NEAR(replay["balance"]["control"], best["balance"]["control"], 1e-12);
        for (const std::size_t k : {0U, 1U})
          EXPECT_NEAR(probe(replay, k) / probe(best, k), 1, 1e-6);
      }
    }
  }

  TEST_F(Models, AScheduleDeliversItsHeatWithAnyStep)
  {
    // In an insulated bar that conducts well, u is the heat so far.
    write("plan.csv", "t,amplitude_1,amplitude_2\n0,0,0\n0.25,8,0\n1,0,4\n");
    const Settings insulated =
        forward + bar + Settings{"Mesh/Cells = 4",           "Boundary/Natural sides = left, right",
                                 "Equation/Diffusion = 1e5", "Control/Sides = left",
                                 "Control/Actuators = 2",    "Control/Points = 0.6",
                                 "Time/End time = 1",        "Output/Probes = 0.5",
                                 "Output/Formats = none"};
    for (const std::string given : {"plan.csv", "8 * (t < 0.25); 4 * (t > 0.25)"})
      for (const std::string steps : {"3", "10"})
        EXPECT_NEAR(probe(solved(insulated + Settings{"Control/Amplitudes = " + given,
                                                      "Time/Steps = " + steps})),
                    7, 1e-4);
  }

  TEST_F(Models, AmplitudesMustFitTheCase)
  {
    write("plan.csv", "t,amplitude_1,amplitude_2\n1,8,0\n");
    write("back.csv", "t,amplitude_1,amplitude_2\n1,8,0\n0.5,1,1\n");
    write("broken.json", "{\"amplitudes\": [1, null]}");
    const auto given = [&](const std::string &value)
    { return heaters + forward + Settings{"Control/Amplitudes = " + value}; };
    EXPECT_TRUE(refuses(given("1"), {"one for each"}));
    EXPECT_TRUE(refuses(given("1; x"), {"place"}));
    EXPECT_TRUE(refuses(given("plan.csv"), {"steady"}));
    EXPECT_TRUE(refuses(given("plan.csv") + Settings{"Time/End time = 2"}, {"end at t = 1"}));
    EXPECT_TRUE(refuses(given("back.csv"), {"back.csv:3", "rise"}));
    EXPECT_TRUE(refuses(given("broken.json"), {"broken.json"}));
    EXPECT_TRUE(refuses(forward + Settings{"Control/Amplitudes = 1"}, {"Control/Actuators"}));
  }
} // namespace
