#include "app/exit_status.h"
#include "app/input.h"
#include "app/memory_estimate.h"
#include "app/runtime.h"
#include "base/failures.h"
#include "output/results.h"
#include "output/signals.h"
#include "solve/simulation.h"

#include <iostream>

namespace
{
  using namespace mlqs::detail;

  void solve(const Case &problem, Log &log, Results &results)
  try
  {
    results.begin_assembly();
    Simulation simulation(problem, log);
    results.end_assembly();
    while (!results.is_finished())
      results.end_solve(simulation.nodes(), simulation.solve(results.begin_solve(), results));
  }
  catch (const SingularProblem &error)
  {
    results.end_solve(error);
  }
  catch (const mlqs::SingularPivot &error)
  {
    results.end_solve(error);
  }

  ExitStatus run(const CommandLine &command_line)
  {
    const Stopwatch clock;
    const Input input = read_input(command_line);
    Log log(command_line.quiet);
    report_case(log, input.problem, input.description, 1);
    refuse_if_too_large(input.problem);
    limit_threads(input.problem.solver.n_threads);
    Results results(input.problem, input.description, log, clock);

    if (command_line.action == CommandLine::Action::validate)
    {
      validate(input.problem, log);
      log.note("The case is valid.");
    }
    else
      solve(input.problem, log, results);
    return results.has_failed() ? not_converged : success;
  }
} // namespace

int main(int argc, char **argv)
try
{
  protect_results_from_signals();
  const CommandLine command_line = parse_command_line({argv + 1, argv + argc});
  if (const std::optional<std::string> text = requested_information(command_line))
    return std::cout << *text << std::flush ? success : system_failure;
  return run(command_line);
}
catch (...)
{
  return report_current_exception();
}
