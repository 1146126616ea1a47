#include "output/output_directory.h"

#include "output/signals.h"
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
    std::optional<OutputDirectory> held(path);
    OutputDirectory &directory = *held;
    directory.stage("solution-0001.vtu", "first");
    directory.stage("summary.json", "one step");
    expect_untouched();
    directory.publish();
    directory.stage("summary.json", "two steps");
    directory.publish();
    held.reset();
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
    EXPECT_NO_THROW(OutputDirectory{path});
    EXPECT_EQ(scratch.list("out"), earlier);
  }

  TEST_F(EarlierResults, ComeBackAfterAKillAmidTheRenaming)
  {
    for (const std::string aside : {"out/.mlqs-leaving/", "out/.mlqs-earlier/"})
    {
      const bool are_all_aside = aside == "out/.mlqs-earlier/";
      for (const char *name : {"summary.json", "solution.vtu", "solution-0002.csv"})
        if (are_all_aside || name == std::string("summary.json"))
          std::filesystem::rename(path / name, scratch.write(aside + name, ""));
      if (are_all_aside)
        scratch.write("out/beta-0001/solution-0000.vtu", "new");
      EXPECT_NO_THROW(OutputDirectory{path});
      expect_untouched();
      EXPECT_EQ(scratch.list("out"), earlier);
    }
  }

  TEST_F(EarlierResults, MayBeManyAndInFolders)
  {
    {
      OutputDirectory directory(path);
      for (int step = 9950; step < 10050; ++step)
        directory.stage("beta-0002/solution-" + std::to_string(step) + ".0001.vtu", "piece");
      directory.stage("beta-0001/history.csv", "");
      directory.stage("summary.json", "many");
      directory.publish();
    }
    EXPECT_EQ(scratch.list("out/beta-0002").size(), 100);
    scratch.write("out/beta-0001/notes.txt", "");
    {
      OutputDirectory directory(path);
      directory.stage("summary.json", "few");
      directory.publish();
    }
    EXPECT_EQ(scratch.list("out"),
              (Names{"summary.json", "beta-0001", "solution-mine.csv", "notes.txt"}));
    EXPECT_EQ(scratch.list("out/beta-0001"), Names{"notes.txt"});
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
