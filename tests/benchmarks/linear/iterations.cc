// Prints the iterations of the default solver and of `amg` on the hard problems, as Markdown.
// Fails if the default needs more than ten.

#include "solve/simulation.h"
#include "support/control_problems.h"

#include <iostream>

namespace
{
  using namespace mlqs;
  using namespace mlqs::detail;

  constexpr unsigned int amg_limit = 50;

  SolveReport solve_from_zero(Case problem, double beta, const SolverSettings &settings)
  {
    problem.solver = settings;
    problem.output.vtu = false;
    Observer silent;
    return Simulation(problem, silent).solve(beta).report;
  }

  std::string cell(const SolveReport &report, double tolerance)
  {
    if (!report.converged)
      return "no";
    return std::to_string(report.iterations) + (report.residual > tolerance ? "*" : "");
  }
} // namespace

int main()
try
{
  const SolverSettings defaults;
  SolverSettings amg;
  amg.preconditioner = PreconditionerKind::amg;
  amg.max_iterations = amg_limit;

  std::cout << "| Problem | Cells | Chosen | β = 1e-2 | 1e-5 | 1e-8 | `amg`: 1e-2 | 1e-5 | 1e-8 |\n"
               "|---|--:|---|--:|--:|--:|--:|--:|--:|\n";
  bool passed = true;
  for (const unsigned int cells : {129, 513})
    for (const auto &[name, problem] : mlqs::testing::hard_problems(cells))
    {
      std::string chosen;
      std::string ours;
      std::string theirs;
      for (const double beta : {1e-2, 1e-5, 1e-8})
      {
        const SolveReport report = solve_from_zero(problem, beta, defaults);
        passed = passed && report.converged && report.iterations <= 10;
        chosen = report.preconditioner;
        ours += cell(report, defaults.tolerance) + " | ";
        theirs += " " + cell(solve_from_zero(problem, beta, amg), amg.tolerance) + " |";
      }
      ours.pop_back();
      std::cout << "| " << name << " | " << cells << " | " << chosen << " | " << ours << theirs
                << std::endl;
    }
  std::cout << "\nno: not converged, `amg` within " << amg_limit
            << " iterations. *: stopped at round-off's floor.\n";
  return passed ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
