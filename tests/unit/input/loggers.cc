#include "base/text.h"
#include "input/data/sensor_reader.h"
#include "unit/input/reading.h"

#include <cmath>
#include <random>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Lines = std::vector<std::string>;
  using Numbers = std::vector<double>;

  Reading with_file(const std::string &text, const Lines &settings, const std::string &more = "")
  {
    const Scratch scratch;
    scratch.write("log.csv", text);
    return Reading("subsection Objective\nset Sensor file = log.csv\nend\n" + more, settings,
                   scratch.path() / "case.prm");
  }

  Reading with_log(const std::string &text, const Lines &settings = {})
  {
    return with_file(text, settings,
                     "subsection Time\nset End time = 1e7\nend\n"
                     "subsection Objective\nset Sensors = TC1: 0.1, 0.2; TC2: 0.3, 0.4\nend");
  }

  std::string refusal_of_log(const std::string &text, const Lines &settings = {})
  {
    return input_error_of([&] { with_log(text, settings); });
  }

  Numbers all(const Reading &reading, double Sensor::*member)
  {
    Numbers numbers;
    numbers.reserve(reading.problem.objective.sensors.size());
    for (const Sensor &sensor : reading.problem.objective.sensors)
      numbers.push_back(sensor.*member);
    return numbers;
  }

  const std::string toa5 = R"x("TOA5","site","CR1000","1","os","prog","1","Minute"
"TIMESTAMP","RECORD","TC(1)","TC(2)"
"TS","RN","Deg C","Deg C"
"","","Smp","Smp"
"2020-01-01 08:00:00",0,20,21.5
"2020-01-01 08:01:00",1,22,23
)x";

  std::string labview(const std::string &segments)
  {
    return "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDate\t2020/01/01\n"
           "Time\t08:00:00.5\n***End_of_Header***\t\n\t\n" +
           segments;
  }

  std::string segment(const std::string &start, const std::string &table)
  {
    return "Channels\t2\t\t\nSamples\t2\t2\t\nDate\t2020/01/01\t2020/01/01\t\n"
           "X_Dimension\tTime\tTime\t\nX0\t" +
           start + "\t" + start + "\t\nDelta_X\t60\t60\t\n***End_of_Header***\t\t\t\n" + table;
  }

  TEST(Loggers, EveryDialectGivesTheSameReadings)
  {
    const std::string channels = "X_Value\tTC1\tTC2\tComment\n";
    const std::string title = "Log of TC1 TC2 over time\n\n";
    for (const std::string &text :
         Lines{toa5, "t,TC1,TC2\n0,20,21.5\n60,22,23",
               title + "tc 2 [K];Battery;TC_1 [K];Time (s)\n21,5;9;20;0\n23;9;22;60",
               "Date;Time;TC1/K;TC2/K\n31.01.2020;23:59:30;20;21,5\n01.02.2020;00:00:30;22;23",
               "# time TC1 TC2\n2020-01-01 08:00:00 20 21.5\n2020-01-01 08:01:00 22 23",
               "Elapsed time|TC1|TC2\n# TC1 and TC2 over time\n0|20|21.5\n60|22|23",
               std::string("\"#\",\"Date Time, GMT+01:00\",\"TC1, K\",\"TC2, K\"\n") +
                   "1,01/15/20 12:59:00 PM,20,21.5\n2,01/15/20 01:00:00 PM,22,23",
               labview(segment("0", channels + "0,000000\t20\t21,5\n60,000000\t22\t23\tlid off\n")),
               labview(segment("0", channels + "\t20\t21.5\n\t22\t23\n")),
               labview(segment("0", "X_Value\tTC1\tX_Value\tTC2\n0\t20\t0\t21.5\n60\t22\t60\t23")),
               labview(segment("0", channels + "\t20\t21.5\n\t\n") +
                       segment("6.0E+1", channels + "\t22\t23\n"))})
    {
      SCOPED_TRACE(text);
      const Reading reading = with_log(text);
      const Case::Objective &objective = reading.problem.objective;
      EXPECT_EQ(all(reading, &Sensor::time), (Numbers{0, 0, 60, 60}));
      EXPECT_EQ(all(reading, &Sensor::value), (Numbers{20, 21.5, 22, 23}));
      EXPECT_EQ(objective.sensors.at(3).point, (Coordinates{0.3, 0.4, 0}));
      EXPECT_EQ(objective.sensor_names.at(objective.sensors.at(3).name), "TC2");
      EXPECT_EQ(reading.record.warnings, Lines());
    }
  }

  std::string log_at(const std::string &first, const std::string &second)
  {
    return "time;TC1;TC2\n" + first + ";1;2\n" + second + ";3;4\n";
  }

  TEST(Loggers, ClockTimesCountFromTheFirstRow)
  {
    for (const auto &[first, second, seconds] :
         std::vector<std::tuple<std::string, std::string, double>>{
             {"2024-02-28T08:00:00Z", "2024-03-01T08:00:00.25Z", 2 * 86400 + 0.25},
             {"2023-02-28", "2023-03-01", 86400},
             {"2024-10-27 02:30+02:00", "2024-10-27 02:30+0100", 3600},
             {"2023/12/31 24:00:00", "2024/01/01 00:00:01,5", 1.5},
             {"20240131T235900", "20240201T000000", 60},
             {"12/01/2024 8:00", "13/01/2024 8:00", 86400},
             {"1/12/2024 12:00 AM", "1/13/2024 12:00\u202fp.m.", 1.5 * 86400},
             {"01/02/2024 08:00:00:000", "01/02/2024 08:00:00:100", 0.1},
             {"01.02.24 08:00 CET", "02.02.24 08:00 CET", 86400},
             {"31-Jan-2024 08:00", "1 February 2024 08:00", 86400},
             {"Jan 31st, 2024", "Thu Feb 1 00:00:10 2024", 86410},
             {"23:59:50", "00:00:10", 20},
             {"0:00:00", "100:00:00", 360000},
             {"00:59.5", "01:00.0", 0.5}})
      EXPECT_EQ(all(with_log(log_at(first, second)), &Sensor::time).at(2), seconds) << first;
    EXPECT_EQ(all(with_log(log_at("8:00", "9:30"), {"Units = m, h"}), &Sensor::time).at(2), 1.5);
    EXPECT_EQ(all(with_file("Date,Time,x,y,T\n2024-01-01,8:00,0,0,1\n2024-01-02,8:00,0,0,2",
                            {"Time/End time = 1e5"}),
                  &Sensor::time),
              (Numbers{0, 86400}));
  }

  TEST(Loggers, WhatIsUnclearIsRefusedWithItsCause)
  {
    for (const auto &[text, words] :
         Refusals{{log_at("01/02/2024", "02/02/2024"), {":3:", "ambiguous", "day or the month"}},
                  {log_at("20/01/13", "20/01/14"), {":3:", "ambiguous", "year"}},
                  {log_at("13/01/2024", "01/14/2024"), {":3:", "another order"}},
                  {log_at("2023-02-28", "2023-02-29"), {":3:", "impossible"}},
                  {log_at("2024-01-01 8:00", "9:00"), {":3:", "a date or none"}},
                  {log_at("2024-01-01 8:00 CET", "2024-06-01 8:00 CEST"), {":3:", "offset"}},
                  {log_at("8:00", "8:61"), {":3:", "is no time"}},
                  {log_at("8:00", "60"), {":3:", "a number here"}},
                  {log_at("1.7e9", "1.8e9"), {"outside the time span", "1700000000"}},
                  {"time,TC1,TC3\n0,1,2", {":1:", "no column 'TC2'", "'TC3'"}},
                  {"time,TC1,TC2 [K],TC2 [V]\n0,1,2,3", {":1:", "two columns"}},
                  {"n,TC1,TC2\n0,1,2", {":1:", "column of times"}},
                  {"Timestamp,TC1,TC2\n45363.6,1,2", {":2:", "ambiguous", "spreadsheet"}},
                  {"0,1,2", {"no header", "'TC1'"}},
                  {"time,TC1,TC2\n", {"no data"}},
                  {"time,TC1,TC2\n0,1,warm", {":2:", "'warm'"}},
                  {"time,TC1,TC2,sigma\n0,1,2,0", {":2:", "sigma"}},
                  {"time,TC1,TC2" + std::string(998, ',') + "a\n0,1,2", {"1000 columns"}},
                  {std::string(1000, '\n') + "time,TC1,TC2\n0,1,2", {"first 1000 lines"}}})
      EXPECT_TRUE(mentions(refusal_of_log(text), words)) << text;
    EXPECT_TRUE(mentions(refusal_of_log(toa5, {"Objective/Sensors = 0, 0"}), {"a colon"}));
    EXPECT_TRUE(mentions(refusal_of_log(toa5, {"Objective/Sensors = TC1: 0, 0; tc1: 1, 1"}),
                         {"another sensor"}));
    EXPECT_TRUE(mentions(refusal_of_log(toa5, {"Objective/Sensors ="}), {"Objective/Sensors"}));
  }

  TEST(Loggers, TooManyReadingsAreRefusedBeforeAnyIsRead)
  {
    std::string header = "time", places = "Objective/Sensors = ";
    for (int k = 0; k < 500; ++k)
    {
      header.append(",c").append(std::to_string(k));
      places.append("c").append(std::to_string(k)).append(": 0, 0; ");
    }
    EXPECT_TRUE(mentions(refusal_of_log(header + std::string(100'002, '\n'), {places}),
                         {"limit of 50000000"}));
  }

  TEST(Loggers, SkippedReadingsAreCountedInOneWarning)
  {
    const Reading reading = with_log(
        "t,TC1,TC2\n0,20,21\n1,-9999,OPEN\n2,9.9E+37,\n3,NAN,22\n9,23,24\n", {"Time/End time = 5"});
    EXPECT_EQ(all(reading, &Sensor::value), (Numbers{20, 21, 22}));
    ASSERT_EQ(reading.record.warnings.size(), 1);
    EXPECT_TRUE(
        mentions(reading.record.warnings[0], {"log.csv:3:", "7 of 10", "3 without a value",
                                              "2 with a fill value", "2 outside the time span"}));
    EXPECT_EQ(with_log("t,TC1,TC2\n0,20,21\n9,23,24", {"Time/End time = 9"}).record.warnings,
              Lines());
    EXPECT_EQ(all(with_file("x,y,value\n0,0,20\n0,1,-9999\n1,1,+OVER", {}), &Sensor::value),
              Numbers{20});
    EXPECT_EQ(all(with_file("x,y,value\n0,0,-950\n0,1,-999", {}), &Sensor::value),
              (Numbers{-950, -999}));
  }

  TEST(Loggers, AClockThatGoesBackGivesAWarning)
  {
    const std::string start = "time,TC1,TC2\n2024-10-27 02:00";
    EXPECT_TRUE(mentions(
        with_log(start + ",1,1\n2024-10-27 02:50,1,1\n2024-10-27 02:10,1,1").record.warnings.at(0),
        {":4:", "goes back", "offsets"}));
    EXPECT_EQ(with_log(start + "+02,1,1\n2024-10-27 02:50+02,1,1\n2024-10-27 02:10+01,1,1")
                  .record.warnings,
              Lines());
  }

  TEST(Loggers, NamesStayAsTheyAre)
  {
    const Lines names{"", "=1+1", "<b> 2\" $x$"};
    EXPECT_EQ(with_log("t,=1+1,\"<b> 2\"\" $x$\"\n0,1,2",
                       {"Objective/Sensors = =1+1: 0, 0; <b> 2\" $x$: 1, 1"})
                  .problem.objective.sensor_names,
              names);
    EXPECT_EQ(with_file("name,x,y,T\n=1+1,0,0,1\n\"<b> 2\"\" $x$\",0,0,1\n=1+1,0,0,2", {})
                  .problem.objective.sensor_names,
              names);
  }

  TEST(SensorColumns, MayHaveAPrefix)
  {
    for (const char *header : {"measurement_values,measurement_xcoord,measurement_ycoord",
                               "max_position,Sensor X,Sensor Y", "velocity_x,x_pos_m,y_pos_m"})
    {
      const Sensor sensor =
          with_file(header + std::string("\n3,0.25,0.5"), {}).problem.objective.sensors.at(0);
      EXPECT_EQ(std::pair(sensor.point, sensor.value), std::pair(Coordinates{0.25, 0.5, 0}, 3.));
    }
  }

  TEST(SensorColumns, SigmaGivesTheWeight)
  {
    EXPECT_EQ(all(with_file("x,y,T,sigma\n0,0,3,0.5\n0,0,4,2", {}), &Sensor::weight),
              (Numbers{4, 0.25}));
    EXPECT_EQ(all(with_log("t,TC1,TC2,sigma\n0,3,4,0.5"), &Sensor::weight), (Numbers{4, 4}));
    const Reading alone = with_file("x,y,sigma\n0,0,3", {});
    EXPECT_EQ(all(alone, &Sensor::value), Numbers{3});
    EXPECT_EQ(all(alone, &Sensor::weight), Numbers{1});
    const Reading both = with_file("x,y,T,sigma,weight\n0,0,3,0.5,7", {});
    EXPECT_EQ(all(both, &Sensor::weight), Numbers{7});
    EXPECT_TRUE(mentions(both.record.warnings.at(0), {"'sigma'", "remove one"}));
  }

  TEST(UnitsOfColumns, AreConvertedOrWarnedOf)
  {
    for (const char *header : {"x [mm],y (in),time [min],T", "x/mm,y/inch,t/min,T",
                               "x_mm,Y in inches,time_min,T", "x,y,t,T\nmm,[in],minutes,K"})
    {
      SCOPED_TRACE(header);
      const std::string text = header + std::string("\n9,10,2,300");
      const Reading converted = with_file(text, {"Time/End time = 120", "Units = m, s"});
      const Sensor &sensor = converted.problem.objective.sensors.at(0);
      EXPECT_EQ(sensor.point[0], 0.009);
      EXPECT_DOUBLE_EQ(sensor.point[1], 0.254);
      EXPECT_EQ(std::pair(sensor.time, sensor.value), std::pair(120., 300.));
      EXPECT_EQ(converted.record.warnings, Lines());

      const Reading unconverted = with_file(text, {"Time/End time = 120"});
      EXPECT_EQ(all(unconverted, &Sensor::time), Numbers{2});
      EXPECT_TRUE(mentions(unconverted.record.warnings.at(2), {"log.csv:1:", "Units = m, s"}));
    }
    const Reading in_mm = with_file("x [m],y,T\n0.5,7,1", {"Units = mm, h"});
    EXPECT_EQ(in_mm.problem.objective.sensors.at(0).point, (Coordinates{500, 7, 0}));
    EXPECT_EQ(all(with_log("Time,TC1,TC2\nh,K,K\n2,1,1", {"Units = m, min"}), &Sensor::time),
              (Numbers{120, 120}));
    EXPECT_TRUE(mentions(with_file("x [px],y,T\n0,0,1", {"Units = m, s"}).record.warnings.at(0),
                         {"'px'", "no known unit"}));
    for (const char *units : {"Units = m", "Units = s, m", "Units = m, s, K"})
      EXPECT_TRUE(mentions(refusal_of_log(toa5, {units}), {"Units", "mm"}));
  }

  TEST(UnitsOfColumns, HoldForFieldsToo)
  {
    const Scratch scratch;
    scratch.write("k.csv", "x [cm],y [cm],k\n0,0,1\n100,0,3\n0,100,1\n100,100,3");
    const auto read = [&](const std::string &units)
    {
      return Reading("set Fields = k = k.csv", {"Objective/Desired state = k", units},
                     scratch.path() / "case.prm");
    };
    EXPECT_DOUBLE_EQ(read("Units = m, s").problem.objective.desired_state(0.5, 0.5), 2);
    EXPECT_TRUE(mentions(read("Units =").record.warnings.at(0), {"k.csv:1:", "'cm'"}));
  }

  TEST(UnitsOfColumns, HoldForSeriesAndTables)
  {
    const auto target = [](const std::string &entry, const char *formula, const char *text)
    {
      const Scratch scratch;
      scratch.write("k.csv", text);
      const Reading reading(
          "set Units = m, s\nset " + entry + " = k = k.csv",
          {"Time/End time = 120", std::string("Objective/Desired state = ") + formula},
          scratch.path() / "case.prm");
      EXPECT_EQ(reading.record.warnings, Lines()) << text;
      return reading.problem.objective.desired_state.unchecked({0.5, 0, 0}, 60);
    };
    for (const char *text : {"time [min],k\n0,1\n2,3", "t,k\nmin,K\n0,1\n2,3",
                             "Timestamp,k\n2024-01-01 08:00,1\n2024-01-01 08:02,3"})
    {
      EXPECT_DOUBLE_EQ(target("Fields", "k", text), 2) << text;
      EXPECT_DOUBLE_EQ(target("Tables", "k(t)", text), 2) << text;
    }
    EXPECT_DOUBLE_EQ(target("Fields", "k", "x [mm],k\n0,1\n1000,3"), 2);
    EXPECT_DOUBLE_EQ(target("Tables", "k(x)", "depth [cm],k\n0,1\n100,3"), 2);
    EXPECT_DOUBLE_EQ(target("Tables", "k(x)", "I [A],k\n0,1\n1,3"), 2);
  }

  TEST(SensorColumns, NeedNoYInOneDimension)
  {
    const Lines bar{"Dimension = 1", "Time/End time = 2"};
    const Sensor sensor = with_file("x,t,T\n0.25,2,3", bar).problem.objective.sensors.at(0);
    EXPECT_EQ(std::tuple(sensor.point, sensor.time, sensor.value),
              std::tuple(Coordinates{0.25, 0, 0}, 2., 3.));
    EXPECT_TRUE(mentions(input_error_of([&] { with_file("x,y,t,T\n0,0,1,1\n0,1,1,1", bar); }),
                         {":3:", "differ in y"}));
  }

  TEST(Loggers, DamagedFilesAreReadOrRefusedByName)
  {
    const Lines words{"\n", ",",    ";",       "\t",       " ",    "\"",  ":",   "/",     "-",
                      ".",  "9999", "X_Value", "Channels", "OPEN", " PM", "[h]", "1e308", "("};
    DataRequest request{"log"};
    request.has_time = request.is_scattered = request.units.are_given = true;
    std::mt19937 random(1);
    for (const std::string &seed :
         Lines{toa5, labview(segment("0", "X_Value\tTC1\tTC2\n\t20\t21.5\n\t22\t23\n")),
               "Date;Time;TC1;TC2;sigma\n13/01/20;8:00 AM;1,5;2;1\n14 Jan 2020;9:00:01.5;3;4;2",
               "time TC1 TC2\n2020-01-01 08:00+01:00 1 2\n20200101T080000Z 3 -9999"})
    {
      int n_accepted = 0;
      for (int i = 0; i < 1500; ++i)
      {
        std::string text = seed;
        for (std::size_t n = 1 + random() % 3; n > 0; --n)
        {
          const std::size_t at = random() % text.size(), length = random() % 4;
          text.replace(at, length, random() % 3 == 0 ? "" : words[random() % words.size()]);
        }
        try
        {
          ReadingRecord record;
          for (const Sensor &sensor :
               read_sensors(text, request, {{"TC1", {}}, {"TC2", {}}}, 1e6, record).sensors)
            ASSERT_TRUE(std::isfinite(sensor.value + sensor.weight) && sensor.time >= 0 &&
                        sensor.time <= 1e6)
                << text;
          ++n_accepted;
        }
        catch (const InputError &error)
        {
          ASSERT_TRUE(starts_with(error.what(), "log:")) << text;
        }
      }
      EXPECT_GT(n_accepted, 10) << seed;
    }
  }
} // namespace
