#include "adapters/mpi_ranks.h"
#include "app/convergence_study.h"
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

  /// A singular problem gets its summary, unless other ranks may not know of it.
  void solve(const Case &problem, Log &log, Results &results, const Ranks &ranks)
  try
  {
    results.begin_assembly();
    Simulation simulation(problem, log, ranks);
    results.end_assembly();
    while (!results.is_finished())
      results.end_solve(simulation.nodes(), simulation.solve(results.begin_solve(), results));
  }
  catch (const mlqs::Error &error)
  {
    if (!is_singularity(error) || ranks.size() > 1)
      throw;
    results.end_solve(error);
  }

  ExitStatus run(const CommandLine &command_line, const Input &input, const Stopwatch &clock)
  {
    const Ranks &ranks = *input.ranks;
    Log log(command_line.quiet, ranks);
    report_case(log, input.problem, input.description, ranks.size());
    refuse_if_too_large(input.problem, input.description.estimated_bytes, ranks);
    if (command_line.convergence)
      check_study(input);
    limit_threads(input.problem.solver.n_threads);
    Results results(input.problem, input.description, log, clock, ranks);

    if (command_line.action == CommandLine::Action::validate)
    {
      validate(input.problem, log, ranks);
      log.gather_warnings();
      log.note("The case is valid.");
      return success;
    }
    solve(input.problem, log, results, ranks);
    if (results.has_failed() || !command_line.convergence)
      return results.has_failed() ? not_converged : success;

    const ConvergenceStudy study = study_convergence(input, results.last_solution(), log);
    results.end_study(study);
    return study.failure.empty() ? success : not_converged;
  }
} // namespace

int main(int argc, char **argv)
{
  const Stopwatch clock;
  protect_results_from_signals();
  // Those that end together if one of them fails.
  const Ranks *ranks = &Ranks::alone();
  try
  {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    const Launch launch = find_launch();
    if (const std::optional<std::string> text = requested_information(arguments))
      return std::cout << (launch.is_first ? *text : "") << std::flush ? success : system_failure;

    if (launch.is_parallel())
    {
      end_silently_on_signals();
      ranks = &join_ranks(launch);
    }
    const bool is_first = ranks->rank() == 0;
    const CommandLine command_line = parse_command_line(arguments);
    const Input input = read_input(command_line, *ranks);
    ranks = input.ranks;
    return is_first || ranks->size() > 1 ? run(command_line, input, clock) : success;
  }
  catch (...)
  {
    return ranks->size() > 1 ? fail_on_all_ranks(report_current_exception)
                             : end_with(report_current_exception());
  }
}
