// A small residual is not a right answer. These problems have one, and errors of any size.

#include "support/input_error.h"
#include "support/program.h"

namespace mlqs::testing
{
  namespace
  {
    class NearlySingular : public ::testing::Test, protected Program
    {
    protected:
      Outcome run_quietly(std::vector<std::string> settings)
      {
        std::vector<std::string> arguments{write("case.prm", "set Problem = forward\n"),
                                           "--quiet",
                                           "--output",
                                           "out",
                                           "--threads",
                                           "1"};
        settings.emplace_back("Output/Formats = none");
        for (const std::string &setting : settings)
          arguments.insert(arguments.end(), {"--set", setting});
        return run(arguments);
      }

      Outcome run_insulated(const std::string &reaction,
                            const std::string &source,
                            const std::string &solver)
      {
        return run_quietly({"Boundary/Natural sides = left, right, bottom, top",
                            "Equation/Reaction = " + reaction, "Equation/Source = " + source,
                            "Output/Probes = 0, 0.5", solver});
      }

      double probe() const { return summary()["probes"][0]["u"]; }
    };

    TEST_F(NearlySingular, ASmallReactionStillGivesTheSolution)
    {
      for (const std::string reaction : {"1e-4", "1e-7", "1e-10"})
        for (const std::string solver :
             {"Solver/Method = auto", "Solver/Method = cg", "Solver/Preconditioner = umfpack",
              "Equation/Convection = 0; y*(1 - y)"})
        {
          const Outcome outcome = run_insulated(reaction, "4*pi^2 * cos(2*pi*x)", solver);
          ASSERT_EQ(outcome.status, 0) << reaction << ' ' << solver << outcome.err;
          EXPECT_NEAR(probe(), 1, 1e-3) << reaction << ' ' << solver;
        }
    }

    TEST_F(NearlySingular, AWeakPreconditionerIsNoExcuseForAWrongAnswer)
    {
      for (const std::string solver : {"Solver/Maximum order = 1", "Solver/Block size = 1",
                                       "Solver/Preconditioner = amg", "Solver/Method = direct"})
      {
        const Outcome outcome = run_insulated("1e-10", "4*pi^2 * cos(2*pi*x) + 1e-10", solver);
        EXPECT_TRUE(outcome.status == 3 || std::abs(probe() - 2) < 0.02) << solver << outcome.err;
      }
    }

    TEST_F(NearlySingular, WhatRoundOffDecidesIsNoSolution)
    {
      for (const std::string solver :
           {"Solver/Method = auto", "Solver/Method = direct", "Solver/Preconditioner = umfpack"})
        for (const std::string mean : {"1e-4", "1e-12"})
          EXPECT_EQ(run_insulated("1e-14", "cos(pi*x) + " + mean, solver).status, 3)
              << solver << ' ' << mean;
    }

    /// The left piece has Dirichlet sides, and the right one is held by the reaction alone.
    TEST_F(NearlySingular, OneLoosePieceAmongFirmOnes)
    {
      const Outcome outcome = run_quietly(
          {"Mesh/Domain = x < 0.25 || x > 0.5", "Boundary/Natural sides = right, bottom, top, cut",
           "Equation/Reaction = 1e-9", "Equation/Source = 16*pi^2 * cos(4*pi*x)",
           "Output/Probes = 1, 0.5"});
      ASSERT_EQ(outcome.status, 0) << outcome.err;
      EXPECT_NEAR(probe(), 1, 1e-3);
    }

    TEST_F(NearlySingular, StoppingAtTheFloorIsAWarning)
    {
      const Outcome outcome = run_quietly({"Equation/Source = 1", "Solver/Tolerance = 1e-18"});
      EXPECT_EQ(outcome.status, 0);
      EXPECT_TRUE(mentions(outcome.err, {"warning", "round-off's floor"}));
    }

    TEST_F(NearlySingular, ADirectSolveWarnsOrFails)
    {
      const auto direct = [this](const std::string &order)
      {
        return run_quietly({"Mesh/Cells = 256", "Equation/Source = 1", "Solver/Method = direct",
                            "Solver/Maximum order = " + order});
      };
      EXPECT_EQ(direct("1").status, 3);
      const Outcome useful = direct("6");
      EXPECT_EQ(useful.status, 0);
      EXPECT_TRUE(mentions(useful.err, {"warning", "above the tolerance"}));
      EXPECT_EQ(direct("40").err, "");
    }
  } // namespace
} // namespace mlqs::testing
