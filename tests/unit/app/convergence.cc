// --convergence against exact solutions, and the warnings of the summary.

#include "base/text.h"
#include "output/convergence_table.h"
#include "unit/app/fixture.h"

#include <cmath>

namespace
{
  using namespace mlqs::testing;
  using mlqs::detail::extrapolate;
  using mlqs::detail::split;

  class Study : public SmallCase
  {
  protected:
    Outcome study(const std::vector<std::string> &settings) const
    {
      write("plain.prm", "set Dimension = 2\n");
      std::vector<std::string> arguments{"plain.prm", "--convergence", "--output",
                                         "out",       "--threads",     "1"};
      for (const std::string &setting : settings)
        arguments.insert(arguments.end(), {"--set", setting});
      return run(arguments);
    }

    /// `row` is a quantity and what is refined, as in "objective,mesh".
    double entry(const std::string &row, const std::string &column) const
    {
      const std::vector<std::string> lines = split(read("out/convergence.csv"), "\n"),
                                     heads = split(lines[0], ",");
      for (const std::string &line : lines)
        if (mlqs::detail::starts_with(line, row))
          return std::stod(
              split(line, ",").at(std::find(heads.begin(), heads.end(), column) - heads.begin()));
      throw std::out_of_range(row);
    }

    void expect_true_error(const std::string &row, double exact, double order) const
    {
      EXPECT_NEAR(entry(row, "order"), order, 0.1) << row;
      EXPECT_NEAR(entry(row, "estimated_error") / std::abs(entry(row, "value") - exact), 1, 0.05)
          << row;
    }

    /// Of the lowest mode of the unit square.
    const double eigenvalue = 2 * M_PI * M_PI;
  };

  TEST_F(Study, EstimatesTheErrorsOfAFieldControl)
  {
    const Outcome outcome =
        study({"Mesh/Cells = 16", "Objective/Desired state = sin(pi*x) * sin(pi*y)",
               "Objective/Beta = 1, 1e-3", "Output/Probes = 0.25, 0.5"});
    ASSERT_TRUE(ends_with_status(outcome, 0));
    const double cost = 2e-3 * eigenvalue * eigenvalue, u = std::sqrt(0.5) / (1 + cost);
    expect_true_error("objective,mesh", cost / (1 + cost) / 8, 2);
    expect_true_error("probe_1_u,mesh", u, 2);
    expect_true_error("probe_1_f,mesh", eigenvalue * u, 2);
    EXPECT_EQ(entry("objective,mesh", "value"), summary()["objective"].get<double>());
    EXPECT_EQ(summary()["warnings"], nlohmann::json::array());
    EXPECT_TRUE(mentions(outcome.out, {"16 x 16 *", "64 x 64", "Observed order"}));
    EXPECT_EQ(read("out/log.txt"), outcome.out);

    ASSERT_TRUE(ends_with_status(solve("case.prm"), 0));
    EXPECT_EQ(list("out").count("convergence.csv"), 0);
  }

  TEST_F(Study, EstimatesTheErrorOfAnAmplitudeIn3D)
  {
    const std::string mode = "sin(pi*x) * sin(pi*y) * sin(pi*z)";
    ASSERT_TRUE(ends_with_status(
        study({"Dimension = 3", "Mesh/Cells = 6", "Objective/Desired state = " + mode,
               "Objective/Beta = 0", "Control/Actuators = " + mode}),
        0));
    expect_true_error("amplitude_1,mesh", 3 * M_PI * M_PI, 2);
  }

  TEST_F(Study, TellsTheErrorOfTheStepsFromThatOfTheMesh)
  {
    ASSERT_TRUE(ends_with_status(
        study({"Problem = forward", "Mesh/Cells = 16", "Time/End time = 0.05", "Time/Steps = 20",
               "Equation/Source = sin(pi*x) * sin(pi*y)", "Output/Probes = 0.5, 0.5"}),
        0));
    expect_true_error("probe_1_u,mesh",
                      (1 - std::pow(1 + eigenvalue * 0.05 / 20, -20)) / eigenvalue, 2);
    EXPECT_NEAR(entry("probe_1_u,time", "order"), 1, 0.05);
    const double limit = entry("probe_1_u,mesh", "extrapolated") +
                         entry("probe_1_u,time", "extrapolated") - entry("probe_1_u,time", "value");
    EXPECT_NEAR(limit * eigenvalue, 1 - std::exp(-eigenvalue * 0.05), 2e-4); // From 7e-3.
  }

  TEST_F(Study, WarnsOfAProbeOnAPointSourceButNotOfOneBesideItOrOfAZero)
  {
    std::vector<std::string> settings{"Problem = forward", "Mesh/Cells = 16",
                                      "Equation/Point sources = 0.25, 0.5, 1; 0.75, 0.5, -1",
                                      "Output/Probes = 0.25, 0.5"};
    EXPECT_TRUE(ends_with_status(study(settings), 0,
                                 {"no sign of a limit for probe_1_u", "off point sources"}));
    EXPECT_TRUE(std::isnan(entry("probe_1_u,mesh", "estimated_error")));
    ASSERT_EQ(summary()["warnings"].size(), 1);
    EXPECT_TRUE(mentions(summary()["warnings"][0].get<std::string>(), {"no sign of a limit"}));

    settings.back() = "Output/Probes = 0.25, 0.25; 0.5, 0.5";
    EXPECT_EQ(study(settings).err, "");
    EXPECT_LT(entry("probe_2_u,mesh", "estimated_error"), 1e-8);
  }

  TEST_F(Study, WarnsOfTooFewStepsUntilThereAreMore)
  {
    std::vector<std::string> settings{"Problem = forward",
                                      "Mesh/Cells = 4",
                                      "Time/End time = 1",
                                      "Equation/Diffusion = 0.05",
                                      "Equation/Source = sin(pi*x) * sin(pi*y) * cos(8*pi*t)",
                                      "Output/Probes = 0.5, 0.5",
                                      "Time/Steps = 2"};
    EXPECT_TRUE(ends_with_status(study(settings), 0, {"Raise Time/Steps"}));
    settings.back() = "Time/Steps = 32";
    EXPECT_EQ(study(settings).err, "");
  }

  TEST_F(Study, IsRefusedAtOnceIfItCannotRun)
  {
    EXPECT_TRUE(ends_with_status(study({"Problem = forward"}), 2, {"Output/Probes"}));
    EXPECT_TRUE(ends_with_status(shell("ulimit -d 2000000; \"$MLQS\" case.prm --convergence "
                                       "--threads 1 --set Mesh/Cells=1001"),
                                 1, {"--convergence", "4004 x 4004"}));
    EXPECT_EQ(list(""), (Names{"case.prm", "plain.prm"}));
    // An even count is halved instead.
    EXPECT_TRUE(ends_with_status(
        shell("ulimit -d 1300000; OPENBLAS_NUM_THREADS=1 \"$MLQS\" case.prm --convergence "
              "--threads 1 --set Mesh/Cells=1200"),
        1, {"2400 x 2400"}));
  }

  TEST(Extrapolation, GivesNoOrderToValuesThatSwingOrStand)
  {
    EXPECT_DOUBLE_EQ(extrapolate({"", {5, 2, 1.25}}, 1, 1e-8).error, 1);
    EXPECT_TRUE(std::isnan(extrapolate({"", {2, 0.75, 1}}, 0, 1e-8).order));
    EXPECT_DOUBLE_EQ(extrapolate({"", {2, 0.75, 1}}, 0, 1e-8).error, 1.25);
    EXPECT_EQ(extrapolate({"", {0, 0, 0}}, 0, 1e-8).error, 0);
    EXPECT_TRUE(std::isnan(extrapolate({"", {1, 1, 2}}, 0, 1e-8).error));
  }
} // namespace
