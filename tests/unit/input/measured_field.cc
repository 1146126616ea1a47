#include "input/measured_field_reader.h"
#include "unit/io/reading.h"

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Values = std::vector<double>;

  MeasuredField read(const std::string &text, const std::string &column = "")
  {
    std::vector<std::string> warnings;
    return read_measured_field(text, "data.csv", column, warnings);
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
        {"0,0,1\n1,0,2\n", {"data.csv:1:", "x,y,value"}},
        {"x,y,value\n", {"no data"}},
        {"x,y,X,value\n0,0,0,1\n", {"data.csv:1:", "two columns"}},
        {"x,y" + std::string(999, ',') + "value", {"1000 columns"}},
        {three, {"gaps", "(1, 1)"}},
        {three + "1,1,", {"data.csv:5:", "gap"}},
        {three + "1,1,NaN", {"data.csv:5:", "gap"}},
        {three + "1,1,#N/A", {"data.csv:5:", "gap"}},
        {three + "#DIV/0!,1,4", {"data.csv:5:", "gap"}},
        {three + "1,1,inf", {"data.csv:5:", "finite"}},
        {three + "1,1,4 K", {"data.csv:5:", "'4 K'"}},
        {three + "1,1,4,5", {"data.csv:5:", "decimal commas"}},
        {three + "1,1,\"4", {"data.csv:5:", "quotation"}},
        {three + "1,1,4\n1,0,7", {"data.csv:6:", "line 3"}},
        {three + "1,1,\"1,234\"", {"data.csv:5:", "ambiguous"}},
        {"x,y,value\n0,0,1\n1,0,2\n", {"one line"}},
        {"x;y;value\n0;0;1.234\n", {"data.csv:2:", "ambiguous"}},
        {"x;y;value\n0;0,5;1\n1;0,5;1.234\n", {"data.csv:3:", "line 2", "decimal marks"}},
        {"x;y;value\n0;0;1.234,5\n", {"data.csv:2:", "thousands"}},
        {"x,y,T,vtkValidPointMask\n0,0,0,0\n", {"data.csv:2:", "gap"}},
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
    std::vector<std::string> warnings;
    read_measured_field(text, "data.csv", "", warnings);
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
