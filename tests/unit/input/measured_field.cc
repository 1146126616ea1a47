#include "base/text.h"
#include "input/data/measured_field_reader.h"
#include "unit/input/reading.h"

#include <cmath>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Values = std::vector<double>;

  MeasuredField read(const std::string &text, const std::string &column = "")
  {
    ReadingRecord record;
    return read_measured_field(text, {"data.csv", column, "", "Objective/Desired state column"},
                               record);
  }

  TEST(MeasuredField, EveryDialectGivesTheSameGrid)
  {
    for (const char *text :
         {"x,y,value\n0,-1,1.5\n0.5,-1,2\n0,3,-3\n0.5,3,4000\n",
          "Value, Y, X\n4e3, 3, .5\n+1.5, -1, -0\n-3, 3, 0\n2, -1, 0.5",
          "sep=;\nPlate, x, y, run 3\n;;\nx [m];y [m];T "
          "[K]\n0;-1;1,5\n\n0,5;-1;2\n;;\n0;3;-3\n0,5;3;4000;\n",
          "\"x\",\"y\",\"value\"\n\"0\",\"-1\",\"1,5\"\n\"0,5\",-1,2\n0,3,\u22123\n\"0,5\",3,"
          "4000\n",
          "x\ty\tvalue\tnote\n0\t-1\t1.5\ta, b\n0.5\t-1\t2\n0\t3\t-3\t\"c\td\"\n0.5\t3\t4000\n",
          "# x y value\n# x and y in metres\n  0 -1  1.5\n0.5 -1 2\n\n0 3 -3\n0.5 3 4.0D+03\n",
          ",x,y,u\n0,0,-1,1.5\n1,0.5,-1,2\n,x,y,u\n2,0,3,-3\n3,0.5,3,4000\n4,0.5,3,4000\n",
          "x,y,value\nm,m,W/m2\n0,-1,1.5\n0.5,-1,2\n0,3,-3\n0.5,3,4000\n",
          "x,y,z\n0,-1,1.5\n0.5,-1,2\n0,3,-3\n0.5,3,4000\n",
          "x,y,value\n0,-1,1.5\n0.5,-1,2\n1e-9,3,-3\n0.50000001,3,4000\n",
          "\"T\",\"vtkValidPointMask\",\"Points:0\",\"Points:1\",\"Points:2\"\n"
          "1.5,1,0,-1,0\n2,1,0.5,-1,0\n-3,1,0,3,0\n4000,1,0.5,3,0\n",
          "Point ID,Points_0,Points_1,Points_2,Points_Magnitude,T\n"
          "0,0,-1,0,1,1.5\n1,0.5,-1,0,1.1,2\n2,0,3,0,3,-3\n3,0.5,3,0,3,4000\n"})
    {
      SCOPED_TRACE(text);
      const MeasuredField field = read(text);
      EXPECT_EQ(field.axes[0], (Values{0, 0.5}));
      EXPECT_EQ(field.axes[1], (Values{-1, 3}));
      EXPECT_EQ(field.values, (Values{1.5, 2, -3, 4000}));
    }
  }

  /// A case on the unit square whose data.csv has this text.
  Reading with_data(const std::string &text, const std::vector<std::string> &settings = {})
  {
    const Scratch scratch;
    scratch.write("data.csv", text);
    return Reading("subsection Objective\nset Desired state file = data.csv\nend", settings,
                   scratch.path() / "case.prm");
  }

  std::string notes_of(const Reading &reading)
  {
    std::string text;
    for (const auto &note : reading.record.notes)
      text += note.second + "\n";
    return text;
  }

  TEST(MeasuredField, IsReadAsOtherProgramsWriteIt)
  {
    const std::string blanks = "\n0 0 300\n1 0 301\n0 1 302\n1 1 303\n";
    const std::string commas = "\n0,0,300\n1,0,301\n0,1,302\n1,1,303\n";
    for (const std::string &text : std::vector<std::string>{
             "x,y,value" + blanks,
             "x y value" + commas,
             "x;y;value" + commas,
             blanks,
             commas,
             "Run 7 of 9" + blanks,
             "x [m] y [m] T [K]" + blanks,
             "x (m) y (m) T (deg C)" + blanks,
             "x y surface temperature" + blanks,
             "x coordinate y coordinate T" + blanks,
             "X Position (m)\tY Position (m)\tSurface temperature" + blanks,
             "x/mm,y/mm,T/K" + commas,
             "x_m,y_m,T_K" + commas,
             "pos_x,pos_y,t" + commas,
             "Easting,Northing,Height" + commas,
             "# x,y,value" + blanks,
             "% Description: Temperature\n% x    y    T (K)" + blanks,
             "% Nodes: 4\n% X       Y        T (K) @ t=0" + blanks,
             "% Model,plate.mph\n% x,y,T (K)" + commas,
             "# Made from x and y\n# POINTS: 2 2\n# Columns: x y temperature [K]" + blanks,
             "# 1: x (m)\n# 2: y (m)\n# 3: Temperature (K)" + blanks,
             "# <x> <y> <T>" + blanks,
             R"(VARIABLES = "X" "Y" "T")" + blanks,
             std::string("nodenumber, x-coordinate, y-coordinate, ") +
                 "temperature\n1,0,0,300\n2,1,0,301\n3,0,1,302\n4,1,1,303",
             "0.0e+00 0.0e+00 3.0e+02\n1.0e+00 0.0e+00 3.01e+02\n0 1 302\n1 1 303",
             "302,303\n300,301\n",
             "302,0;302,25;302,5;302,75;303\n300;300,25;300,5;300,75;301\n",
             std::string("File:,plate.seq\n\nFrame ") +
                 "1,302,302.25,302.5,302.75,303\n,300,300.25,300.5,300.75,301\n"})
    {
      SCOPED_TRACE(text);
      EXPECT_DOUBLE_EQ(with_data(text).problem.objective.desired_state(0.25, 0.75), 301.75);
    }
    EXPECT_TRUE(mentions(notes_of(with_data(blanks)), {"no header", "x, y, value"}));
    EXPECT_TRUE(mentions(notes_of(with_data("1 2\n3 4")), {"first row on top"}));
  }

  TEST(MeasuredField, ReachesAsFarAsItsRoundedCoordinatesMean)
  {
    const Formula target =
        with_data("T,Points:0,Points:1\n300,0,0\n301,1,0\n302,0,0.33333\n303,1,0.33334\n")
            .problem.objective.desired_state;
    EXPECT_EQ(target(1, 1. / 3), 303);
    EXPECT_TRUE(mentions(input_error_of([&] { target(1, 0.334); }), {"do not cover"}));
  }

  TEST(MeasuredField, TakesThousandsSeparatorsThatCannotBeMisread)
  {
    for (const char *text : {"x,y,value\n0,0,\"1,000\"\n1,0,\"1,200.5\"\n0,1,7\n1,1,\"-1,000,000\"",
                             "x;y;value\n0;0;1.000\n1;0;1.200,5\n0;1;7\n1;1;-1.000.000",
                             "x;y;value\n0;0;1 000\n1;0;1\u202f200,5\n0;1;7\n1;1;-1'000'000"})
      EXPECT_EQ(read(text).values, (Values{1000, 1200.5, 7, -1e6})) << text;
  }

  /// 300 + x + 2y on a grid of 11 x 11, with `gap` outside a disc. "-" leaves those rows out.
  std::string disc_data(const std::string &gap)
  {
    std::string text = "x,y,value\n";
    for (int j = 0; j <= 10; ++j)
      for (int i = 0; i <= 10; ++i)
        if (const bool is_inside = std::hypot(i - 5, j - 5) < 5.2; is_inside || gap != "-")
          text += to_text(i / 10.) + "," + to_text(j / 10.) + "," +
                  (is_inside ? to_text(300 + i / 10. + j / 5.) : gap) + "\n";
    return text;
  }

  TEST(MeasuredField, MayHaveGapsWhereNothingIsObserved)
  {
    const std::string disc = "hypot(x - 0.5, y - 0.5) < 0.52";
    for (const char *gap : {"-", "", "NaN", "#N/A", "inf", "1e20", "-9999"})
      for (const std::string entry : {"Objective/Observation weight = ", "Mesh/Domain = "})
      {
        const Formula target =
            with_data(disc_data(gap), {entry + disc}).problem.objective.desired_state;
        for (const auto &[x, y] :
             {std::pair(0.86, 0.86), std::pair(0.04, 0.27), std::pair(0.5, 1.)})
          EXPECT_NEAR(target(x, y), 300 + x + 2 * y, 1e-12) << gap;
      }
  }

  TEST(MeasuredField, NamesAGapThatIsObserved)
  {
    const Formula target = with_data(disc_data("NaN")).problem.objective.desired_state;
    EXPECT_EQ(target(0.5, 0.5), 301.5);
    EXPECT_TRUE(mentions(input_error_of([&] { target(0.01, 0.01); }),
                         {"case.prm:2:", "gap", "data.csv:2 ", "(0, 0)", "Observation weight"}));
  }

  TEST(MeasuredField, VariesAlongZAndInTime)
  {
    std::string text = "t,z,y,x,T\n";
    for (int k = 0; k < 16; ++k)
      text += join({to_text(k >> 3), to_text(k >> 2 & 1), to_text(k >> 1 & 1), to_text(k & 1),
                    to_text(k)},
                   ",") +
              "\n";
    const std::vector<std::string> settings{"Dimension = 3", "Time/End time = 1"};
    const Formula target = with_data(text, settings).problem.objective.desired_state;
    EXPECT_DOUBLE_EQ(target({0.1, 0.2, 0.3}, 0.4), 0.1 + 0.4 + 1.2 + 3.2);
    EXPECT_TRUE(mentions(input_error_of([&] { target({0, 0, 0}, 2); }), {"t from 0 to 1"}));

    const Reading flat = with_data("x,y,T\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n", settings);
    EXPECT_FALSE(flat.problem.objective.desired_state.depends_on_time());
    EXPECT_TRUE(mentions(notes_of(flat), {"constant along z", "constant in time"}));
  }

  TEST(Fields, ServeAnyFormulaAndNeverHideAGap)
  {
    const Scratch scratch;
    scratch.write("a, b.csv", disc_data("NaN"));
    scratch.write("two.csv", "x,y,k,mask\n0,0,1,0\n1,0,2,1\n0,1,3,0\n1,1,4,1\n");
    const auto read_with = [&](const std::string &setting)
    {
      return Reading("set Fields = T0 = a, b.csv, k = two.csv; mask = \"two.csv\"", {setting},
                     scratch.path() / "case.prm")
          .problem;
    };
    EXPECT_EQ(read_with("Equation/Source = T0 + 2*k").equation.source(0.5, 0.5), 306.5);
    EXPECT_EQ(read_with("Mesh/Domain = mask > 0.5").mesh.domain(0.6, 0), 1);
    EXPECT_EQ(read_with("Equation/Source = x > 0.5 && T0 > 0").equation.source(0, 0), 0);
    for (const std::string test : {"T0 > 0", "if(T0, 1, 2)", "!T0", "T0 || 1", "max(0, T0)"})
      EXPECT_TRUE(mentions(
          input_error_of([&] { read_with("Equation/Source = " + test).equation.source(0, 0); }),
          {"gap", "b.csv:2"}))
          << test;
    EXPECT_TRUE(mentions(input_error_of([&] { read_with("Constants = k = 1"); }), {"twice"}));
    EXPECT_TRUE(mentions(input_error_of([&] { read_with("Equation/Source = k(x, y)"); }),
                         {"no arguments"}));
  }

  TEST(MeasuredField, TakesTheNamedColumn)
  {
    const std::string text = "x,y,u,f\n0,0,1,5\n1,0,2,6\n0,1,3,7\n1,1,4,8\n";
    EXPECT_EQ(read(text, "F").values, (Values{5, 6, 7, 8}));
    EXPECT_TRUE(mentions(input_error_of([&] { read(text); }),
                         {"data.csv:1:", "Desired state column", "'u', 'f'"}));
    EXPECT_TRUE(mentions(input_error_of([&] { read(text, "g"); }), {"no column 'g'"}));
  }

  TEST(MeasuredField, NamesTheLineAndTheCause)
  {
    const std::string three = "x,y,value\n0,0,1\n1,0,2\n0,1,3\n";
    const Refusals refusals{
        {"", {"data.csv:1:", "header"}},
        {"a,b,c\n0,0,1\n1,0,2\n", {"data.csv:1:", "x,y,value"}},
        {"0,0,1,5\n1,0,2,6\n0,1,3,7\n1,1,4,8\n", {"data.csv:1:", "x,y,value"}},
        {",0,1,2,3\n0,5,5,5,5\n1,6,6,6,6\n", {"data.csv:1:", "first row and column"}},
        {"1,2,3,4,5\n1,,3,4,5\n", {"data.csv:2:", "NaN for a gap"}},
        {"1 2 3 4 5\n1 2 3 4\n1 2 3 4 5\n", {"data.csv:2:", "NaN for a gap"}},
        {"x,y,t,value\n0,0,0,1\n1,1,0,1\n0,0,1,2\n", {"data.csv:4:", "End time"}},
        {"x,y,z,value\n0,0,0,1\n1,1,0,1\n0,0,1,2\n", {"data.csv:4:", "Dimension = 3"}},
        {"x,y,value\n", {"no data"}},
        {"x,y,X,value\n0,0,0,1\n", {"data.csv:1:", "two columns"}},
        {"x,y" + std::string(999, ',') + "value", {"1000 columns"}},
        {three + "#DIV/0!,1,4", {"data.csv:5:", "gap"}},
        {three + "1,1,4 K", {"data.csv:5:", "'4 K'"}},
        {three + "1,1,4,5", {"data.csv:5:", "decimal commas"}},
        {three + "1,1,\"4", {"data.csv:5:", "quotation"}},
        {three + "1,1,4\n1,0,7", {"data.csv:6:", "line 3"}},
        {three + "1,1,\"1,234\"", {"data.csv:5:", "ambiguous"}},
        {"x,y,value\n0,0,1\n1,0,2\n", {"one line"}},
        {"x;y;value\n0;0;1.234\n", {"data.csv:2:", "ambiguous"}},
        {"x;y;value\n0;0,5;1\n1;0,5;1.234\n", {"data.csv:3:", "line 2", "decimal marks"}},
        {"x,y,value\n0,1,0\n1,3,0\n2,0,0\n3,4,0\n4,2,0\n", {"scattered"}}};
    for (const auto &refusal : refusals)
      EXPECT_TRUE(mentions(input_error_of([&] { read(refusal.first); }), refusal.second))
          << refusal.first;
  }

  TEST(MeasuredField, WarnsOfALostGridLine)
  {
    std::string text = "x,y,value\n";
    for (const char *x : {"0", "1", "2", "4", "5", "6"})
      text.append(x).append(",0,1\n").append(x).append(",1,1\n");
    ReadingRecord record;
    read_measured_field(text, {"data.csv"}, record);
    const std::vector<std::string> &warnings = record.warnings;
    ASSERT_EQ(warnings.size(), 1);
    EXPECT_TRUE(mentions(warnings[0], {"gap between x = 2 and 4"}));
  }

  TEST(MeasuredField, IsFoundBesideTheFileThatNamesIt)
  {
    const Scratch scratch;
    scratch.write("a/base.prm",
                  "subsection Objective\nset Desired state file = m\u00e9 &.csv\nend");
    scratch.write("a/m\u00e9 &.csv", "x,y,value\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n");
    const Reading reading("include a/base.prm", {}, scratch.path() / "case.prm");
    EXPECT_EQ(reading.problem.objective.desired_state(0.5, 1), 3.5);
  }
} // namespace
