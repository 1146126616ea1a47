#include "output/output_directory.h"

#include "support/input_error.h"
#include "support/scratch.h"

#include <csignal>
#include <ostream>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Names = std::set<std::string>;

  class EarlierResults : public testing::Test
  {
  protected:
    EarlierResults()
    {
      for (const std::string &name : earlier)
        scratch.write("out/" + name, "earlier");
    }

    void expect_untouched() const
    {
      for (const std::string &name : earlier)
        EXPECT_EQ(scratch.read("out/" + name), "earlier");
    }

    void stage_until_signal(int number) const
    {
      std::signal(number, SIG_DFL);
      protect_results_from_signals();
      OutputDirectory directory(path);
      directory.stage("solution.csv", "whole");
      directory.stage("solution.vtu",
                      [number](std::ostream &out)
                      {
                        out << "half" << std::flush;
                        std::raise(number);
                      });
    }

    const Scratch scratch;
    const std::filesystem::path path = scratch.path() / "out";
    const Names earlier{"summary.json", "solution.vtu", "solution-0002.csv", "solution-mine.csv",
                        "notes.txt"};
  };

  TEST_F(EarlierResults, GoOnlyWhenTheNewOnesAreWhole)
  {
    OutputDirectory directory(path);
    directory.stage("solution-0001.vtu", "first");
    directory.stage("summary.json", "one step");
    expect_untouched();
    directory.publish();
    directory.stage("summary.json", "two steps");
    directory.publish();
    EXPECT_EQ(scratch.list("out"),
              (Names{"summary.json", "solution-0001.vtu", "solution-mine.csv", "notes.txt"}));
    EXPECT_EQ(scratch.read("out/summary.json"), "two steps");
  }

  TEST_F(EarlierResults, SurviveASignalWhileWriting)
  {
    for (const int number : {SIGINT, SIGTERM, SIGHUP})
    {
      EXPECT_EXIT(stage_until_signal(number), testing::KilledBySignal(number), "interrupted");
      expect_untouched();
      EXPECT_EQ(scratch.list("out"), earlier);
    }
  }

  TEST_F(EarlierResults, SurviveAKillWhoseRemainsTheNextRunClears)
  {
    EXPECT_EXIT(stage_until_signal(SIGKILL), testing::KilledBySignal(SIGKILL), "");
    expect_untouched();
    for (const std::string &name : scratch.list("out"))
      EXPECT_TRUE(earlier.count(name) > 0 || name[0] == '.') << name;
    const OutputDirectory next(path);
    EXPECT_EQ(scratch.list("out"), earlier);
  }

  TEST_F(EarlierResults, BelongToOneRunAtATime)
  {
    OutputDirectory first(path);
    first.stage("summary.json", "first");
    EXPECT_THROW(OutputDirectory{path}, SystemFailure);
    first.publish();
    EXPECT_EQ(scratch.read("out/summary.json"), "first");
  }

  TEST(OutputDirectory, LeavesNoEmptyDirectories)
  {
    const Scratch scratch;
    {
      OutputDirectory directory(scratch.path() / "a/b/");
      directory.stage("summary.json", "never published");
    }
    EXPECT_EQ(scratch.list(""), Names());
  }
} // namespace
