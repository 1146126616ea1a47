#include "app/command_line.h"
#include "base/text.h"
#include "input/entries.h"
#include "input/parameters.h"
#include "unit/app/fixture.h"
#include "unit/input/reading.h"

#include <mlqs/factor/settings.h>

#include <deal.II/base/parameter_handler.h>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Usage = SmallCase;

  TEST(CommandLine, ReadsEveryOption)
  {
    const CommandLine line = parse_command_line({"--set", "a = -1", "-", "--set=b=2", "--output",
                                                 "a b", "--threads=3", "--quiet", "--validate"});
    EXPECT_EQ(line.case_file, "-");
    EXPECT_EQ(line.assignments, (std::vector<std::string>{"a = -1", "b=2"}));
    EXPECT_EQ(line.output, "a b");
    EXPECT_EQ(line.threads, 3U);
    EXPECT_TRUE(line.quiet);
    EXPECT_EQ(line.action, CommandLine::Action::validate);
    EXPECT_EQ(parse_command_line({"--print-parameters"}).parameter_format, "prm");
    EXPECT_EQ(parse_command_line({"a.prm", "-h"}).action, CommandLine::Action::help);
  }

  TEST(CommandLine, NamesMistakes)
  {
    const Refusals refusals{{"--quiet", {"no case file"}},
                            {"a.prm --thread 2", {"'--threads'"}},
                            {"a.prm --threads 0", {"from 1"}},
                            {"a.prm --threads -1", {"--threads"}},
                            {"a.prm --threads", {"--threads"}},
                            {"a.prm --output --quiet", {"--output"}},
                            {"a.prm --set Mesh/Cells = 4", {"quotes"}},
                            {"--print-parameters=yaml", {"prm, json or markdown"}}};
    for (const auto &refusal : refusals)
      EXPECT_TRUE(mentions(input_error_of([&] { parse_command_line(split(refusal.first, " ")); }),
                           refusal.second));
  }

  TEST(Parameters, ReadDealIISyntaxAsDealIIDoes)
  {
    const Scratch scratch;
    const std::string included =
        scratch.write("inner.prm", "set Reaction = 7\nset Source = 1").string();
    const std::string text =
        "# heading \\\n  continued\nSET Problem=forward#c\n\n"
        "SUBSECTION Equation\n\tINCLUDE " +
        included +
        "\n"
        "  set \\\n Source = x + \\\n\t  y\\\n*2 \nEND  # done\n"
        "subsection Mesh\nend\nsubsection Equation\n set Diffusion = x == 1 ? 2 : 3\nend";
    Parameters theirs;
    theirs.handler().parse_input_from_string(text);
    const Settings ours = Reading(text).settings;
    for (const auto &[path, setting] : theirs.settings())
      EXPECT_EQ(ours.at(path).value, setting.value) << path;
    EXPECT_EQ(ours.at("Equation/Source").value, "x + y*2");
  }

  TEST(Parameters, ChoicesAreTheSolversOwnNames)
  {
    for (const std::string &name : split(entry_at("Solver/Method").form, "|"))
      EXPECT_EQ(to_string(Reading("", {"Solver/Method = " + name}).problem.solver.method), name);
    for (const std::string &name : split(entry_at("Solver/Preconditioner").form, "|"))
      EXPECT_EQ(
          to_string(Reading("", {"Solver/Preconditioner = " + name}).problem.solver.preconditioner),
          name);
  }

  TEST_F(Usage, TheManualListsTodaysParameters)
  {
    EXPECT_EQ(run({"--print-parameters=markdown"}).out, read_file(source_file("doc/parameters.md")))
        << "Run: build/mlqs --print-parameters=markdown > doc/parameters.md";
  }

  TEST_F(Usage, PrintedParametersAreValid)
  {
    EXPECT_EQ(nlohmann::json::parse(run({"--print-parameters=json"}).out)["Mesh"]["Cells"]["value"],
              "64");
    EXPECT_TRUE(
        ends_with_status(shell("\"$MLQS\" --print-parameters | \"$MLQS\" - --validate"), 0));
    EXPECT_EQ(list(""), Names{"case.prm"});
  }

  TEST_F(Usage, VersionNamesTheKernel)
  {
    EXPECT_TRUE(mentions(run({"--version"}).out,
                         {"mlqs ", "deal.II", to_string(mlqs::InstructionSet::automatic)}));
  }

  TEST_F(Usage, OpenMPsSettingIsTheDefaultForThreads)
  {
    for (const auto &[option, threads] : {std::pair("", 3), std::pair(" --threads 2", 2)})
    {
      ASSERT_TRUE(ends_with_status(
          shell(std::string("OMP_NUM_THREADS=3,1 \"$MLQS\" case.prm --output out") + option), 0));
      EXPECT_EQ(summary()["threads"], threads);
    }
  }

  TEST_F(Usage, TheDefaultDirectoryFollowsTheCase)
  {
    const Outcome quiet = run({"case.prm", "--quiet"});
    ASSERT_TRUE(ends_with_status(quiet, 0));
    EXPECT_EQ(quiet.out + quiet.err, "");
    ASSERT_TRUE(ends_with_status(shell("\"$MLQS\" - < case.prm"), 0));
    EXPECT_EQ(read("output/stdin/solution.csv"), read("output/case/solution.csv"));
    EXPECT_TRUE(mentions(read("output/case/log.txt"), {"deal.II", "Iterations", "Total"}));
  }

  TEST_F(Usage, ValidateEvaluatesFormulasWhereTheyAreUsed)
  {
    const auto validate = [this](const std::string &setting) {
      return run({"case.prm", "--validate", "--set", setting});
    };
    EXPECT_TRUE(ends_with_status(validate("Equation/Source = sqrt(x - 0.5)"), 2,
                                 {"Equation/Source", "NaN", "(x, y) = ("}));
    EXPECT_TRUE(ends_with_status(validate("Boundary/Value = 1/x"), 2,
                                 {"Boundary/Value", "infinite", "(0, "}));
    EXPECT_TRUE(
        ends_with_status(validate("Output/Probes = 2, 0.5"), 2, {"Output/Probes", "outside"}));
    EXPECT_TRUE(ends_with_status(validate("Equation/Source = if(x>0.5, sqrt(x-0.5), 0)"), 0));
    EXPECT_EQ(list(""), Names{"case.prm"});
  }
} // namespace
