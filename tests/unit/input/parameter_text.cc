#include "problem/input_limits.h"
#include "unit/input/reading.h"

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using namespace std::string_literals;

  unsigned int cells(const Reading &reading)
  {
    return reading.problem.mesh.cells[0];
  }

  TEST(ParameterText, ReadsNamesAsMeant)
  {
    for (const char *text :
         {"subsection Mesh\nset cells = 12\nend", "SUBSECTION MESH\nSET CELLS=12\nEND",
          "Subsection  mesh # grid\n\tSet\tCells\t=\t12\t# few\nEnd Mesh\n",
          "subsection \"Mesh\"\nset Cells = '12'\nend",
          "subsection Mesh\nset Cells = \u201c12\u201d\nend",
          "subsection Mesh\nset lower_corner = 0, 0\nset Cells = 1\\\n  2\nend",
          "subsection Mesh\nset Cells = 10 \\ # ten\n + 2\nend",
          "subsection Mesh\nset Cells = 12\nset Cells = 12\nend\x1a"})
      EXPECT_EQ(cells(Reading(text)), 12) << text;
  }

  TEST(ParameterText, NamesTheLineAndTheCause)
  {
    const Refusals refusals{
        {"subsection Mesh\n\nset Celss = 64\nend", {"case.prm:3:", "'Celss'", "'Cells'"}},
        {"subsection Solver\nset Cells = 64\nend", {"case.prm:2:", "subsection 'Mesh'"}},
        {"subsection Solver\nset Order = 4\nend", {"'Maximum order'"}},
        {"set Beta = 1", {"case.prm:1:", "Objective/Beta"}},
        {"subsection Mesh\nset Problem = forward\nend", {"case.prm:2:", "top level"}},
        {"subsection Meesh\nend", {"case.prm:1:", "'Mesh'"}},
        {"subsection Mesh\nset Cells = 8\nend\nsubsection Mesh\nset cells = 9\nend",
         {"case.prm:5:", "case.prm:2", "twice"}},
        {"subsection Mesh\nset Cells = 8\n", {"case.prm:1:", "no 'end'"}},
        {"subsection Mesh\nsubsection Solver\nend", {"case.prm:2:", "line 1", "'end'"}},
        {"subsection Mesh\nend Solver", {"case.prm:2:"}},
        {"\r\n\rend", {"case.prm:3:", "closes no subsection"}},
        {"Problem = forward", {"case.prm:1:", "set NAME = VALUE"}},
        {"set Problem forward", {"case.prm:1:", "'='"}},
        {"set Constants = a = 1 \\\nset Problem = forward", {"case.prm:1:", "line 2"}},
        {"set Constants = a = 1 # one \\\n + 2", {"case.prm:1:", "line 2"}},
        {"set Problem = forward\n# \0"s, {"case.prm:2:", "zero byte"}},
        {"\xff\xfes\0t"s, {"case.prm:", "UTF-16"}},
        {"PK\3\4", {"case.prm:", "not plain text"}}};
    for (const auto &[text, parts] : refusals)
      EXPECT_TRUE(mentions(refusal_of(text), parts));
  }

  TEST(ParameterText, ACommentEndingInABackslashHidesNoStatement)
  {
    const Reading reading("subsection Mesh\n# from C:\\cases\\\nset Cells = 12\nend");
    EXPECT_EQ(cells(reading), 12);
    EXPECT_TRUE(mentions(reading.record.warnings.at(0), {"case.prm:2:", "line 3"}));

    const Reading commented("subsection Mesh\n# set Cells = 8, \\\n  9\nset Cells = 12\nend");
    EXPECT_EQ(cells(commented), 12);
    EXPECT_TRUE(mentions(commented.record.warnings.at(0), {"case.prm:2:", "line 3"}));
  }

  TEST(ParameterText, KeepsFileNamesAsTyped)
  {
    const std::string name = "a \u2013 \"b\" 'c' d #3 & \u00e9";
    EXPECT_EQ(Reading("subsection Output\nset Directory = \"" + name + "\" # c\nend")
                  .problem.output.directory,
              name);
    EXPECT_EQ(Reading("", {"Output/Directory = " + name}).problem.output.directory, name);
    EXPECT_EQ(
        Reading("subsection Output\nset Directory = caf\xe9 \x80\nend").problem.output.directory,
        "caf\u00e9 \u20ac");
  }

  TEST(ParameterText, TheCommandLineOverridesTheFile)
  {
    EXPECT_EQ(cells(Reading("subsection Mesh\nset Cells = 8\nend",
                            {"mesh / cells=3*n", "Constants = n = 4"})),
              12);
    const auto refusal = [](const char *assignment)
    { return input_error_of([&] { return Reading("", {assignment}); }); };
    EXPECT_TRUE(mentions(refusal("Cells = 3"), {"--set:", "Mesh/Cells"}));
    EXPECT_TRUE(mentions(refusal("Mesh/Cells"), {"--set:", "in quotes"}));
    EXPECT_TRUE(mentions(refusal("Mesh/Cells = 0"), {"--set: Mesh/Cells:"}));
  }

  TEST(Include, IsRelativeToTheIncludingFileAndCanBeOverridden)
  {
    const Scratch scratch;
    scratch.write("a/base.prm",
                  "subsection Mesh\ninclude b\\cells.prm\nend\nset Problem = forward");
    scratch.write("a/b/cells.prm", "\nset Cells = 12");
    const auto file = scratch.path() / "case.prm";

    const Reading after("include \"a/base.prm\"\nset Problem = control", {}, file);
    EXPECT_EQ(cells(after), 12);
    EXPECT_TRUE(after.problem.is_control);
    EXPECT_TRUE(after.record.warnings.empty());
    EXPECT_TRUE(mentions(after.settings.at("Mesh/Cells").origin.location, {"b/cells.prm:2"}));

    const Reading before("set Problem = control\ninclude a/base.prm", {}, file);
    EXPECT_FALSE(before.problem.is_control);
    EXPECT_TRUE(mentions(before.record.warnings.at(0), {"case.prm:1", "base.prm:4"}));
  }

  TEST(Include, NamesCyclesAndMissingFiles)
  {
    const Scratch scratch;
    const auto refusal = [&](const std::string &text)
    { return refusal_of(text, scratch.write("case.prm", text)); };
    scratch.write("a/other.prm", "\ninclude ../case.prm");
    EXPECT_TRUE(mentions(refusal("include ./case.prm"), {"case.prm:1:", "cycle"}));
    EXPECT_TRUE(
        mentions(refusal("include a/other.prm"), {"other.prm:2:", "cycle", "case.prm -> "}));
    EXPECT_TRUE(
        mentions(refusal("\ninclude none.prm"), {"case.prm:2:", "none.prm", "No such file"}));
    EXPECT_TRUE(mentions(refusal("include a"), {"case.prm:1:", "directory"}));
  }

  TEST(Include, StopsAtTheStatedLimits)
  {
    const Scratch scratch;
    const auto include = [](std::size_t i) { return "include " + std::to_string(i) + "\n"; };
    for (std::size_t i = 0; i < limits::include_depth; ++i)
      scratch.write(std::to_string(i), include(i + 1));
    scratch.write(std::to_string(limits::include_depth), "set Problem = forward");
    const auto file = scratch.path() / "case.prm";
    EXPECT_FALSE(Reading(include(1), {}, file).problem.is_control);
    EXPECT_TRUE(mentions(refusal_of(include(0), file), {"deeper than 16"}));

    for (std::size_t i = 0; i < limits::include_depth; ++i)
      scratch.write(std::to_string(i), include(i + 1) + include(i + 1));
    EXPECT_TRUE(mentions(refusal_of(include(1), file), {"more than 1000 files"}));

    scratch.write("large", std::string(limits::parameter_bytes + 1, '#'));
    EXPECT_TRUE(mentions(refusal_of("include large", file), {"4 MiB"}));
  }
} // namespace
