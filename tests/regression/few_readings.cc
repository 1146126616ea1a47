// Inverse problems whose only target is a few readings.

#include "regression/solve_case.h"
#include "support/program.h"

#include <gtest/gtest.h>

namespace mlqs::testing
{
  namespace
  {
    class FewReadings : public ::testing::Test
    {
    protected:
      Entries readings(const std::string &table) const
      {
        return {"Objective/Sensor file = " + scratch.write("readings.csv", table).string()};
      }

      Scratch scratch;
    };

    /// The values come from a dense solve of the same discrete problem.
    TEST_F(FewReadings, TwoDecideSixtyAmplitudesAtAnyBeta)
    {
      const auto sweep = solve_sweep(
          readings("x,y,t,value\n1,0.5,2,5.5\n1,0.5,3,8.5\n") +
          Entries{"Mesh/Cells = 20, 1", "Boundary/Natural sides = left, right, bottom, top",
                  "Control/Sides = left", "Control/Actuators = 1",
                  "Objective/Beta = 1e-8, 1e-10, 1e-14", "Time/End time = 3", "Time/Steps = 60"});
      ASSERT_EQ(sweep.size(), 3U);
      for (const auto &solution : sweep)
      {
        EXPECT_NEAR(solution.objective / solution.beta, 26.2107, 1e-4);
        EXPECT_NEAR(solution.history.at(1).amplitudes.at(0), 2.98987, 1e-5);
        EXPECT_TRUE(solution.report.warnings.empty());
      }
    }

    TEST_F(FewReadings, GiveWhatUmfpackGivesForTheWholeSystem)
    {
      const std::string in_time =
          "x,y,t,value\n0.2,0.7,0.27,1\n0.2,0.7,0.97,3\n0.6,0.4,0.5,-1\n0.6,0.4,0.77,2\n";
      const Entries steps{"Time/End time = 1", "Time/Steps = 8"};
      const std::vector<std::pair<std::string, Entries>> kinds{
          {"x,y,value,weight\n0.2,0.7,1.05,3\n0.6,0.4,1,1\n0.5,0.5,1,0\n",
           {"Equation/Convection = 3; 1"}},
          {"x,y,z,value\n0.2,0.7,0.5,1\n0.6,0.4,0.3,-1\n", {"Dimension = 3"}},
          {in_time, steps},
          {in_time, steps + Entries{"Equation/Diffusion = 1 + t*x", "Equation/Capacity = 2 - t"}}};
      for (const auto &[table, kind] : kinds)
        for (const Entries &control :
             {Entries{"Control/Sides = left"}, Entries{"Control/Region = x < 0.4 + y/3"},
              Entries{"Control/Lower bound = 0", "Control/Upper bound = 60"},
              Entries{"Objective/Sparsity weight = 1e-3"}})
        {
          SCOPED_TRACE(kind.back() + ", " + control.back());
          const Entries entries =
              readings(table) + kind + control +
              Entries{"Mesh/Cells = 7", "Boundary/Natural sides = left, top", "Boundary/Value = y",
                      "Equation/Source = 1", "Objective/Beta = 1e-5"};
          Transcript log;
          const auto ours = solve_sweep(entries, {}, log).back();
          const auto direct = solve_case(
              entries + Entries{"Solver/Preconditioner = umfpack", "Solver/Tolerance = 1e-11"});
          EXPECT_NE(log.notes.find("in the space of the"), std::string::npos);
          EXPECT_NEAR(ours.objective / direct.objective, 1, 1e-7);
          EXPECT_NEAR(ours.control_norm / direct.control_norm, 1, 1e-6);
          EXPECT_LT(relative_difference(ours.sensor_states, direct.sensor_states), 1e-6);
        }
    }

    /// Two readings of one point and time cannot both be met, so the misfit stays while beta falls.
    TEST_F(FewReadings, ThatContradictEachOtherAskForALargerBeta)
    {
      const Entries entries = readings("x,y,t,value\n0.5,0.5,1,1\n0.5,0.5,1,3\n") +
                              Entries{"Mesh/Cells = 8", "Time/End time = 1", "Time/Steps = 4"};
      const auto raised = solve_case(entries + Entries{"Objective/Beta = 1e-9"});
      EXPECT_NEAR(raised.sensor_states.at(0), 2, 1e-4);
      EXPECT_TRUE(raised.report.warnings.empty());

      const Program program;
      const Outcome tiny = program.solve(program.write("case.prm", "set Problem = control\n"),
                                         entries + Entries{"Objective/Beta = 1e-22"});
      EXPECT_NE(tiny.err.find("Beta is so small"), std::string::npos) << tiny.err;
    }

  } // namespace
} // namespace mlqs::testing
