// Which assembler runs, and the method's whole route as the README gives it.
#include "support/program.h"

#include <gmock/gmock.h>

namespace mlqs::testing
{
  namespace
  {
    TEST(Route, GoesFromDealiiThroughTheConverterToItsSolvers)
    {
      const Program program;
      const auto file = source_file("parameter_files/paper/control_unit_square.prm");
      ASSERT_EQ(
          program.solve(file, {"Solver/Preconditioner = umfpack", "Solver/Assembly = rows"}).status,
          0);
      EXPECT_EQ(program.summary()["assembly"], "rows");
      const double objective = program.summary()["objective"];

      for (const auto &[method, solver] : {std::pair{"cg", "SolverCG"}, {"minres", "SolverMinRes"}})
      {
        const Outcome outcome = program.solve(file, {std::string("Solver/Method = ") + method});
        ASSERT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_THAT(outcome.out,
                    ::testing::ContainsRegex(
                        std::string("Assembly +deal.II.*to_quasiseparable: M has order 1 "
                                    ".*to_quasiseparable: K has order 1 .*Schur complement: .* "
                                    "order 2 .*PreconditionSchur: .* order [0-9]+ .*") +
                        solver));
        EXPECT_EQ(program.summary()["assembly"], "deal.II");
        EXPECT_NEAR(program.summary()["objective"].get<double>(), objective, 1e-7 * objective);
        EXPECT_THAT(program.read("out/solution.vtu"), ::testing::HasSubstr("Name=\"f\""));
      }
    }

    TEST(Route, LeavesLargeMeshesAndManyStepsToTheRows)
    {
      const auto assembler = [](const std::string &entries)
      {
        const std::string log =
            Program().shell("echo 'set Problem = control' | $MLQS - --validate " + entries).out;
        const std::size_t name = log.find_first_not_of(' ', log.find("Assembly") + 8);
        return log.substr(name, log.find_first_of(":\n", name) - name);
      };
      EXPECT_EQ(assembler("--set Mesh/Cells=256"), "deal.II");
      EXPECT_EQ(assembler("--set Mesh/Cells=32 --set Dimension=3"), "deal.II");
      EXPECT_EQ(assembler("--set Mesh/Cells=700"), "rows");
      EXPECT_EQ(assembler("--set 'Time/End time=1' --set Time/Steps=900"), "deal.II");
      EXPECT_EQ(assembler("--set 'Time/End time=1' --set Time/Steps=900 --set Equation/Source=t"),
                "rows");
    }
  } // namespace
} // namespace mlqs::testing
