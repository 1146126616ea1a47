#include "unit/app/fixture.h"

#include <csignal>

namespace
{
  using namespace mlqs::testing;
  using Failures = SmallCase;

  TEST_F(Failures, BadInputLeavesEarlierResults)
  {
    ASSERT_TRUE(ends_with_status(solve("case.prm"), 0));
    const auto earlier = snapshot();
    write("typo.prm", "subsection Mesh\n  set Celss = 64\nend\n");
    EXPECT_TRUE(ends_with_status(solve("typo.prm"), 2, {"typo.prm:2:", "'Cells'"}));
    EXPECT_TRUE(ends_with_status(solve("none.prm"), 2, {"none.prm"}));
    EXPECT_TRUE(
        ends_with_status(solve("case.prm", {"Equation/Source = log(x - 0.5)"}), 2, {"NaN"}));
    EXPECT_EQ(snapshot(), earlier);
  }

  TEST_F(Failures, BadDataAtALateStepLeaveEarlierResults)
  {
    ASSERT_TRUE(ends_with_status(solve("case.prm"), 0));
    const auto earlier = snapshot();
    EXPECT_TRUE(
        ends_with_status(solve("case.prm", {"Problem = forward", "Time/End time = 1",
                                            "Time/Steps = 10", "Equation/Source = sqrt(0.75 - t)"}),
                         2, {"NaN", "t = 0.8"}));
    EXPECT_EQ(snapshot(), earlier);
  }

  TEST_F(Failures, AFullDiskLeavesEarlierResults)
  {
    ASSERT_TRUE(ends_with_status(solve("case.prm"), 0));
    const auto earlier = snapshot();
    for (const std::string format : {"vtu", "csv"})
    {
      EXPECT_TRUE(ends_with_status(shell("ulimit -f 4; \"$MLQS\" case.prm --output out --set "
                                         "Mesh/Cells=40 --set Output/Formats=" +
                                         format),
                                   1, {"solution." + format, "File too large"}));
      EXPECT_EQ(snapshot(), earlier);
    }
  }

  TEST_F(Failures, AnUnwritableDirectoryIsFoundBeforeTheSolve)
  {
    const Outcome outcome = run({"case.prm", "--output", "case.prm/out"});
    EXPECT_TRUE(ends_with_status(outcome, 1, {"case.prm/out"}));
    EXPECT_FALSE(mentions(outcome.out, {"Iterations"}));
  }

  TEST_F(Failures, ResultsNeverReplaceInput)
  {
    write("out/parameters.prm", read("case.prm"));
    EXPECT_TRUE(ends_with_status(solve("out/parameters.prm"), 2, {"replace this input"}));
    EXPECT_EQ(read("out/parameters.prm"), read("case.prm"));
  }

  TEST_F(Failures, ARunThatCannotFitIsRefusedWithItsEstimate)
  {
    EXPECT_TRUE(ends_with_status(solve("case.prm", {"Mesh/Cells = 1000000"}), 1,
                                 {"estimated", "B of memory"}));
    EXPECT_TRUE(ends_with_status(solve("case.prm", {"Dimension = 3", "Mesh/Cells = 1e9"}), 1,
                                 {"estimated"}));
    EXPECT_TRUE(ends_with_status(
        solve("case.prm", {"Mesh/Cells = 1000", "Time/End time = 1", "Time/Steps = 1e6"}), 1,
        {"estimated", "Time/Steps"}));
    for (const std::string limit : {"ulimit -v", "ulimit -d"})
      EXPECT_TRUE(
          ends_with_status(shell(limit + " 2000000; \"$MLQS\" case.prm --set Mesh/Cells=3000"), 1,
                           {"estimated", "GB"}));
    EXPECT_EQ(list(""), Names{"case.prm"});
  }

  TEST_F(Failures, ATightLimitEndsTheRunInsteadOfHangingIt)
  {
    EXPECT_TRUE(ends_with_status(
        shell("ulimit -d 100000; OPENBLAS_NUM_THREADS=2 timeout -s KILL 60 \"$MLQS\" case.prm"), 1,
        {"ulimit -d"}));
  }

  TEST_F(Failures, TheEstimateIsNearTheRealPeak)
  {
    const auto peak = [this](const std::string &cells, const std::string &setting)
    {
      EXPECT_TRUE(ends_with_status(
          solve("case.prm", {"Mesh/Cells = " + cells, "Output/Formats = vtu", setting}), 0));
      return summary()["peak_memory_bytes"].get<double>();
    };
    const double smallest = peak("2", "Equation/Reaction = 0");
    for (const char *setting :
         {"Equation/Reaction = 0", "Equation/Reaction = -1600",
          "Equation/Diffusion = x < 0.5 ? 1 : 1e6", "Equation/Diffusion = y < 0.5 ? 1 : 1e6",
          "Equation/Reaction = -1600 - y"})
    {
      const double growth = peak("300", setting) - smallest;
      const std::string log = read("out/log.txt"), before = "estimated ";
      const double estimate = 1e6 * std::stod(log.substr(log.find(before) + before.size()));
      EXPECT_GT(estimate, 0.6 * growth) << setting;
      EXPECT_LT(estimate, 1.6 * growth) << setting;
    }
  }

  TEST_F(Failures, NoConvergenceExplainsItselfAndLeavesNoFields)
  {
    ASSERT_TRUE(ends_with_status(solve("case.prm"), 0));
    EXPECT_TRUE(ends_with_status(solve("case.prm", {"Mesh/Cells = 64", "Solver/Maximum order = 1",
                                                    "Solver/Maximum iterations = 2"}),
                                 3, {"Residual history: 1 ", "Maximum"}));
    EXPECT_EQ(list("out"), (Names{"log.txt", "parameters.prm", "summary.json"}));
    const nlohmann::json json = summary();
    EXPECT_EQ(json["converged"], false);
    EXPECT_GT(json["residual"].get<double>(), 1e-8);
    EXPECT_EQ(json["residual_history"].size(), 3);
  }

  TEST_F(Failures, AnInterruptedSweepKeepsItsFinishedSteps)
  {
    // The log goes to a pipe that is read only up to the third step. Its probes overfill the pipe
    // well before the last step, so the run cannot end before the signal arrives.
    std::string betas = "1", probes = "0.5, 0.5";
    for (int i = 2; i <= 200; ++i)
    {
      betas += ", " + std::to_string(i);
      probes += "; 0.5, 0.5";
    }
    write("sweep.prm", "include case.prm\nsubsection Objective\nset Beta = " + betas +
                           "\nend\nsubsection Output\nset Probes = " + probes + "\nend\n");
    const Outcome outcome =
        shell("set -m; mkfifo pipe; \"$MLQS\" sweep.prm --output out > pipe & exec 3< pipe;"
              "grep -q 'step 3 of' <&3; kill -INT $!; wait $!; echo $?");
    ASSERT_EQ(outcome.out, std::to_string(128 + SIGINT) + "\n") << outcome.err;

    const nlohmann::json json = summary();
    const std::size_t n_steps = json["sweep"].size();
    EXPECT_GE(n_steps, 2);
    EXPECT_EQ(json["complete"], false);
    EXPECT_EQ(table("out/sweep.csv").at("beta").size(), n_steps);
    EXPECT_EQ(list("out").size(), 2 * n_steps + 5);
    EXPECT_EQ(table("out/solution-0002.csv").at("lambda").size(), 13 * 11);
  }

  TEST_F(Failures, ProcessOneOfAContainerEndsOnASignal)
  {
    const std::string as_process_one = "unshare --user --map-root-user --pid --fork --kill-child ";
    if (shell(as_process_one + "true").status != 0)
      GTEST_SKIP() << "this system allows no new namespace of processes";
    // The program opens its case, a pipe, after it has set up its signals.
    const Outcome outcome =
        shell("mkfifo pipe; " + as_process_one +
              "\"$MLQS\" pipe & exec 3> pipe; kill -TERM $(cat /proc/$!/task/$!/children);"
              "timeout 20 tail -s 0.05 --pid=$! -f /dev/null || kill -KILL $!; wait $!");
    EXPECT_TRUE(ends_with_status(outcome, 128 + SIGTERM, {"interrupted"}));
  }

  TEST_F(Failures, AClosedPipeLosesNoResult)
  {
    EXPECT_TRUE(
        ends_with_status(shell("set -o pipefail; \"$MLQS\" case.prm --output out | true"), 0));
    EXPECT_EQ(summary()["complete"], true);
  }
} // namespace
