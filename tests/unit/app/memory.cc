// The estimate of memory where something other than the mesh takes most.

#include "unit/app/fixture.h"

namespace
{
  using namespace mlqs::testing;

  class MemoryOfFeatures : public SmallCase
  {
  protected:
    /// Coordinates that are spread evenly over the unit square.
    static std::string place(int k)
    {
      return std::to_string(0.05 + (k * 37 % 101) * 0.009) + ", " +
             std::to_string(0.05 + (k * 59 % 103) * 0.0087);
    }

    static std::string points(int count)
    {
      std::string text = "Control/Points = " + place(0);
      for (int k = 1; k < count; ++k)
        text.append("; ").append(place(k));
      return text;
    }

    /// Of 50 sensors, at times that are `offset` steps before the ends of 20 steps.
    std::string readings(int count, double offset) const
    {
      std::string text = "x,y,t,value\n";
      for (int k = 0; k < count; ++k)
        text.append(place(k % 50))
            .append(",")
            .append(std::to_string((k / 50 % 20 + 1 - offset) / 20))
            .append(",1\n");
      write("readings.csv", text);
      return "Objective/Sensor file = readings.csv";
    }

    void expect_within_a_factor_of_two(std::vector<std::string> settings) const
    {
      ASSERT_TRUE(ends_with_status(solve("case.prm", {"Mesh/Cells = 2"}), 0));
      const double smallest = summary()["peak_memory_bytes"].get<double>();
      settings.emplace_back("Output/Formats = none");
      ASSERT_TRUE(ends_with_status(solve("case.prm", settings), 0));
      const double growth = summary()["peak_memory_bytes"].get<double>() - smallest;
      const std::string log = read("out/log.txt"), before = "estimated ";
      const double estimate = 1e6 * std::stod(log.substr(log.find(before) + before.size()));
      EXPECT_GT(growth, 25e6);
      EXPECT_GT(estimate, growth / 2);
      EXPECT_LT(estimate, growth * 2);
    }

    Outcome validate_in_600_mb(const std::vector<std::string> &settings) const
    {
      std::string command =
          "ulimit -d 600000; OPENBLAS_NUM_THREADS=1 \"$MLQS\" case.prm --validate --threads 1";
      for (const std::string &setting : settings)
        command.append(" --set '").append(setting).append("'");
      return shell(command);
    }
  };

  TEST_F(MemoryOfFeatures, ReadingsBetweenStepsAreCounted)
  {
    expect_within_a_factor_of_two({"Time/End time = 1", "Time/Steps = 20", readings(20000, 0.3)});
    EXPECT_EQ(summary()["sensors"].size(), 20000);
  }

  TEST_F(MemoryOfFeatures, TheReducedModelOfAVaryingOperatorIsCounted)
  {
    expect_within_a_factor_of_two({"Mesh/Cells = 16", "Time/End time = 1", "Time/Steps = 250",
                                   "Equation/Diffusion = 1 + t*x", points(4)});
  }

  TEST_F(MemoryOfFeatures, ARefusalNamesItsCauseAndItsAdviceHelps)
  {
    EXPECT_TRUE(ends_with_status(
        validate_in_600_mb({"Time/End time = 1", "Time/Steps = 20", readings(150000, 0.3)}), 1,
        {"mostly for 150000 readings", "ends of steps"}));
    EXPECT_TRUE(ends_with_status(
        validate_in_600_mb({"Time/End time = 1", "Time/Steps = 20", readings(150000, 0)}), 0));

    EXPECT_TRUE(ends_with_status(
        validate_in_600_mb({"Time/End time = 1", "Time/Steps = 9000", points(100)}), 1,
        {"mostly for 100 actuators", "Time/Steps"}));
    EXPECT_TRUE(ends_with_status(
        validate_in_600_mb({"Time/End time = 1", "Time/Steps = 90", points(100)}), 0));

    std::vector<std::string> pieces{"Mesh/Cells = 300",
                                    "Mesh/Domain = sin(40*pi*x) * sin(40*pi*y) > 0.3",
                                    "Boundary/Natural sides = cut", "Control/Actuators = x; y"};
    EXPECT_TRUE(ends_with_status(validate_in_600_mb(pieces), 1,
                                 {"about 800 insulated pieces", "Reaction"}));
    pieces.emplace_back("Equation/Reaction = 1");
    EXPECT_TRUE(ends_with_status(validate_in_600_mb(pieces), 0));
  }
} // namespace
