// The program under mpirun, with more ranks than the machine may have cores.

#include "unit/app/fixture.h"

#include <sched.h>
#include <unistd.h>

#include <regex>

namespace
{
  using namespace mlqs::testing;

  std::size_t count_of(const std::string &part, const std::string &text)
  {
    std::size_t count = 0;
    for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at)
      ++count;
    return count;
  }

  class OnRanks : public SmallCase
  {
  protected:
    static std::string command(unsigned int n_ranks,
                               const std::vector<std::string> &settings,
                               const std::string &file = "case.prm")
    {
      std::string text =
          "OMPI_MCA_mpi_yield_when_idle=1 OMP_NUM_THREADS=1 timeout 200 mpirun --allow-run-as-root "
          "--oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader -n " +
          std::to_string(n_ranks) + " \"$MLQS\" " + file + " --output out";
      for (const std::string &setting : settings)
        text += " --set '" + setting + "'";
      return text;
    }

    /// `fields` is the name of the last fields, without its extension.
    void expect_the_same_on_any_number(const std::vector<std::string> &settings,
                                       const std::string &fields)
    {
      Table first;
      double objective = 0;
      nlohmann::json figures;
      const auto figures_of = [](const nlohmann::json &all) {
        return nlohmann::json{all["balance"], all["u_min"], all["u_max"]}.flatten();
      };
      for (const unsigned int n_ranks : {1, 2, 3, 5})
      {
        SCOPED_TRACE(n_ranks);
        const Outcome outcome = shell(command(n_ranks, settings));
        ASSERT_TRUE(ends_with_status(outcome, 0));
        // The screen alone shows progress, and only if the machine is slow.
        EXPECT_EQ(read("out/log.txt"),
                  std::regex_replace(outcome.out, std::regex("\n[A-Z][a-z]+ +[0-9]+%"), ""));
        EXPECT_EQ(summary()["ranks"], n_ranks);
        const Table nodes = table("out/" + fields + ".csv");
        if (n_ranks == 1)
        {
          first = nodes;
          objective = summary()["objective"].get<double>();
          figures = figures_of(summary());
          continue;
        }
        const nlohmann::json own_figures = figures_of(summary());
        for (const auto &figure : figures.items())
          EXPECT_NEAR(own_figures[figure.key()].get<double>(), figure.value().get<double>(),
                      1e-5 * (1 + std::abs(figure.value().get<double>())))
              << figure.key();
        EXPECT_NEAR(summary()["objective"].get<double>() / objective, 1, 1e-6);
        for (const auto &[name, column] : first)
          EXPECT_LT(relative_difference(nodes.at(name), column), 1e-5) << name;
        EXPECT_EQ(list("out").count(fields + ".vtu"), 0);
        std::size_t n_pieces = 0;
        for (const std::string &name : list("out"))
          n_pieces += count_of(fields + ".0", name) *
                      count_of('"' + name + '"', read("out/" + fields + ".pvtu"));
        EXPECT_EQ(n_pieces, count_of("<Piece", read("out/" + fields + ".pvtu")));
        EXPECT_GT(n_pieces, 0);
      }
    }

    const std::vector<std::string> in_3d{"Dimension = 3", "Mesh/Cells = 6, 5, 8"};
  };

  TEST_F(OnRanks, TheLauncherOfAnotherMpiIsNamed)
  {
    EXPECT_TRUE(ends_with_status(
        shell("PMI_SIZE=2 PMI_RANK=0 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self \"$MLQS\" case.prm"), 1,
        {"PMI_SIZE=2", "alone", "mpirun"}));
    EXPECT_EQ(list(""), Names{"case.prm"});
  }

  TEST_F(OnRanks, AShellOfSlurmIsNoLaunch)
  {
    const std::string step = "SLURM_JOB_ID=7 SLURM_JOBID=7 SLURM_STEP_ID=0 SLURM_STEPID=0 "
                             "SLURM_NODELIST=localhost SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 ";
    EXPECT_EQ(shell(step + "\"$MLQS\" --version").out, run({"--version"}).out);
    EXPECT_TRUE(ends_with_status(
        shell(step + "SLURM_PTY_PORT=1 \"$MLQS\" case.prm --set Solver/Preconditioner=amg"), 0));
  }

  TEST_F(OnRanks, TheLogTellsOfThreadsThatShareACore)
  {
    if (sysconf(_SC_NPROCESSORS_ONLN) == 1)
      GTEST_SKIP() << "needs two cores";
    const std::string unbound = command(2, in_3d) + " --threads 2";
    std::string bound = unbound;
    bound.insert(bound.find("\"$MLQS"), "taskset -c " + std::to_string(sched_getcpu()) + " ");
    EXPECT_TRUE(mentions(shell(bound).out, {"bound to 1 of", "for 2 threads", "--bind-to none"}));
    EXPECT_EQ(count_of("bound to 1 of", shell(unbound).out), 0);
  }

  TEST_F(OnRanks, ASteadyCaseIn3DHasOneSolution)
  {
    expect_the_same_on_any_number({"Dimension = 3", "Mesh/Cells = 8, 7, 9",
                                   "Equation/Diffusion = 1 + z", "Mesh/Domain = x + z < 1.45"},
                                  "solution");
    EXPECT_EQ(shell("'" + source_file("scripts/plot").string() + "' out --dpi 20").status, 0);
  }

  TEST_F(OnRanks, ACaseInTimeHasOneSolution)
  {
    expect_the_same_on_any_number(
        {"Time/End time = 1", "Time/Steps = 7", "Objective/Final weight = 1"}, "solution-0007");
    EXPECT_EQ(count_of(".pvtu", read("out/solution.pvd")), 8);
    EXPECT_EQ(table("out/history.csv").at("t").size(), 8);
  }

  TEST_F(OnRanks, ABoundedCaseWithFewerPlanesThanRanksHasOneSolution)
  {
    expect_the_same_on_any_number({"Dimension = 3", "Mesh/Cells = 8, 7, 3", "Objective/Beta = 1e-4",
                                   "Control/Upper bound = 10"},
                                  "solution");
  }

  TEST_F(OnRanks, FewPlanesWithControlAndObservationApartHaveOneSolution)
  {
    expect_the_same_on_any_number({"Dimension = 3", "Mesh/Cells = 8, 7, 6", "Objective/Beta = 1e-8",
                                   "Control/Region = z < 0.33",
                                   "Objective/Observation weight = z > 0.67"},
                                  "solution");
  }

  TEST_F(OnRanks, AnOptimumOfZeroIsNoSingularity)
  {
    const Outcome outcome =
        shell(command(2, {"Mesh/Cells = 16", "Time/End time = 1", "Time/Steps = 20",
                          "Objective/Desired state = x*t", "Objective/Beta = 1e-4",
                          "Objective/Sparsity weight = 1"}));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    // Half the integral of (x t)^2, summed over the steps.
    EXPECT_NE(outcome.out.find("0.0597916666"), std::string::npos) << outcome.out;
  }

  TEST_F(OnRanks, FewReadingsWithBoundsHaveOneSolution)
  {
    write("readings.csv", "x,y,z,t,value\n0.3,0.4,0.2,0.45,1\n0.6,0.5,0.8,0.9,2\n");
    expect_the_same_on_any_number({"Dimension = 3", "Mesh/Cells = 5, 5, 8", "Time/End time = 1",
                                   "Time/Steps = 4", "Objective/Sensor file = readings.csv",
                                   "Objective/Observation weight = 0", "Objective/Beta = 1e-6",
                                   "Control/Upper bound = 200"},
                                  "solution-0004");
  }

  TEST_F(OnRanks, TheMemoryEstimateCountsTheLevelThatEachRankGathers)
  {
    const auto estimate = [this](const std::string &axis)
    {
      const std::string log =
          shell(command(2, {"Dimension = 3", "Mesh/Cells = 60, 60, 4", "Equation/Diffusion = 1 + y",
                            "Control/Region = " + axis + " < 0.25"}) +
                " --validate")
              .out;
      const std::string lead = "an estimated ";
      return std::stod(log.substr(log.find(lead) + lead.size()));
    };
    EXPECT_GT(estimate("z"), estimate("x") + 10);
  }

  TEST_F(OnRanks, ASingularProblemEndsAllWithOneMessage)
  {
    std::vector<std::string> settings = in_3d;
    settings.insert(settings.end(),
                    {"Problem = forward", "Equation/Reaction = 1e-15",
                     "Equation/Source = cos(pi*z) + 1e-4",
                     "Boundary/Natural sides = left, right, bottom, top, front, back"});
    const Outcome outcome = shell(command(3, settings));
    EXPECT_TRUE(ends_with_status(outcome, 3, {"singular"}));
    EXPECT_EQ(count_of("mlqs: error", outcome.err), 1) << outcome.err;
    EXPECT_EQ(list("out").count("solution.pvtu"), 0);
  }

  TEST_F(OnRanks, ASteadyCaseIn2DFromStandardInputRunsOnOneAndSaysSo)
  {
    const Outcome outcome = shell(command(2, {}, "-") + " < case.prm");
    ASSERT_TRUE(ends_with_status(outcome, 0));
    EXPECT_EQ(count_of("runs on one rank", outcome.out), 1);
    EXPECT_EQ(summary()["ranks"], 1);
    EXPECT_EQ(list("out").count("solution.vtu"), 1);
  }

  TEST_F(OnRanks, AFailureEndsAllWithOneMessageAndLeavesEarlierResults)
  {
    ASSERT_TRUE(ends_with_status(solve("case.prm"), 0));
    const auto earlier = snapshot();
    for (const auto &[setting, status, cause] :
         {std::tuple("Mesh/Celss = 4", 2, "nearest"),
          std::tuple("Equation/Source = sqrt(0.9 - z)", 2, "NaN"),
          std::tuple("Mesh/Cells = 1e5", 1, "3 ranks on one machine")})
    {
      std::vector<std::string> settings = in_3d;
      settings.emplace_back(setting);
      const Outcome outcome = shell(command(3, settings));
      EXPECT_TRUE(ends_with_status(outcome, status, {cause}));
      EXPECT_EQ(count_of("mlqs: error", outcome.err) + count_of("interrupted", outcome.err), 1)
          << outcome.err;
      for (const auto &[name, content] : earlier)
        EXPECT_EQ(read("out/" + name), content) << name;
    }
  }
} // namespace
