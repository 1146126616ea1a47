#include "unit/input/reading.h"

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Lines = std::vector<std::string>;

  Reading with_sensors(const std::string &text, const Lines &settings = {})
  {
    const Scratch scratch;
    scratch.write("s.csv", text);
    return Reading("subsection Objective\nset Sensor file = s.csv\nend", settings,
                   scratch.path() / "case.prm");
  }

  TEST(Sensors, AreReadInAnyDialect)
  {
    for (const char *text : {"x,y,t,value,weight\n0.5,0.25,2,293,4\n",
                             "Name;Weight;Time [s];X;Y;T [K]\nTC 1;4;2;0,5;0,25;293\n",
                             "X,Y,T,VALUE,WEIGHT\n0.5,0.25,2,293,4\n0.5,0.25,1,NaN,4\n",
                             "% x y t T weight\n0.5 0.25 2.00001 293 4"})
    {
      const std::vector<Sensor> sensors =
          with_sensors(text, {"Time/End time = 2"}).problem.objective.sensors;
      ASSERT_EQ(sensors.size(), 1) << text;
      EXPECT_EQ(sensors[0].point, (Coordinates{0.5, 0.25, 0})) << text;
      EXPECT_EQ(std::tuple(sensors[0].time, sensors[0].value, sensors[0].weight, sensors[0].line),
                std::tuple(2, 293, 4, 2))
          << text;
    }
    EXPECT_EQ(with_sensors("0.1 0.2 7").problem.objective.sensors.at(0).value, 7);
    EXPECT_TRUE(mentions(with_sensors("x,y,T\n0,0,1\n0,1,\n").record.warnings.at(0),
                         {"s.csv:3:", "skipped"}));
  }

  TEST(Sensors, AloneLeaveNoMisfitOverTheField)
  {
    const std::string text = "x,y,value\n0.5,0.5,1";
    EXPECT_TRUE(with_sensors(text).problem.objective.observation_weight.is_zero());
    EXPECT_EQ(with_sensors(text, {"Objective/Desired state = 0"})
                  .problem.objective.observation_weight(0, 0),
              1);
    EXPECT_TRUE(
        mentions(with_sensors(text, {"Objective/Observation weight = 2"}).record.warnings.at(0),
                 {"no effect"}));
  }

  TEST(Sensors, MustFitTheCase)
  {
    const std::string in_time = "x,y,t,value\n0,0,0,1\n0,0,3,1\n", steady = "x,y,value\n0,0,1\n";
    const auto refusal = [](const std::string &text, const Lines &settings)
    { return input_error_of([&] { with_sensors(text, settings); }); };
    EXPECT_TRUE(mentions(refusal(in_time, {}), {"s.csv:3:", "steady", "End time"}));
    EXPECT_TRUE(mentions(with_sensors(in_time, {"Time/End time = 2"}).record.warnings.at(0),
                         {"s.csv:3:", "outside the time span"}));
    EXPECT_EQ(refusal(in_time, {"Time/End time = 3"}), "(accepted)");
    EXPECT_TRUE(mentions(refusal(steady, {"Time/End time = 2"}), {"column t"}));
    EXPECT_TRUE(mentions(refusal(steady, {"Dimension = 3"}), {"column z"}));
    EXPECT_TRUE(mentions(refusal("x,y,value,weight\n0,0,1,-1", {}), {"s.csv:2:", "negative"}));
    EXPECT_TRUE(mentions(refusal("x,y,a,b\n0,0,1,1", {}), {"'value'", "give that name"}));
    EXPECT_TRUE(mentions(refusal("name,x,y,T\nA,0,0,1\nTotal,0,0,1", {}), {"s.csv:3:", "remove"}));
    EXPECT_TRUE(mentions(refusal("0,0,1,1", {}), {"x,y,value"}));
  }
} // namespace
