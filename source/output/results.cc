#include "output/results.h"

#include "base/failures.h"
#include "base/text.h"
#include "output/result_names.h"
#include "output/summary.h"
#include "output/tables.h"

#include <cmath>
#include <fstream>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    bool is_effective_parameters(const std::filesystem::path &file)
    {
      std::string first_line;
      std::getline(std::ifstream(file), first_line);
      return starts_with(first_line, effective_parameters_heading);
    }
  } // namespace

  Results::Results(
      const Case &problem, const RunDescription &run, Log &log, Stopwatch clock, const Ranks &ranks)
      : problem(problem)
      , run(run)
      , log(log)
      , ranks(ranks)
      , directory(problem.output.directory, ranks)
      , field_files(problem, directory, ranks)
      , clock(clock)
  {
    if (ranks.rank() == 0)
      refuse_to_replace_input();
  }

  void Results::refuse_to_replace_input() const
  {
    std::error_code missing;
    for (const std::string &result : directory.earlier_results())
      for (const std::filesystem::path &file : run.input_files)
        if (equivalent(problem.output.directory / result, file, missing) &&
            !is_effective_parameters(file))
          throw InputError(file.string() + ": the results would replace this input file; rename "
                                           "it, or choose another directory with --output");
  }

  double Results::lap()
  {
    const double elapsed = clock.lap();
    seconds.total += elapsed;
    return elapsed;
  }

  void Results::begin_assembly()
  {
    lap();
  }

  void Results::end_assembly()
  {
    seconds.assembly = lap();
  }

  double Results::begin_solve()
  {
    report_beta(log, problem, solves.size());
    return next_beta();
  }

  void Results::take(std::size_t step, const Nodes &nodes, const NodalFields &fields)
  {
    lap();
    field_files.stage(solves.size(), step, nodes, fields);
    seconds.output += lap();
  }

  void Results::end_solve(const Nodes &nodes, Solution solution)
  {
    log.gather_warnings();
    report_solution(log, problem, solution);
    if (!solution.report.converged)
      directory.discard();
    else if (!problem.time)
      take(0, nodes, solution);
    lap();
    directory.flush_staged();
    seconds.output += lap();
    seconds.assembly += solution.assembly_seconds;
    seconds.setup = solution.report.setup_seconds;
    seconds.solve = solution.report.solve_seconds;

    static_cast<NodalFields &>(solution) = {};
    solves.push_back({std::move(solution), std::exchange(seconds, {})});
    const std::size_t peak = largest_peak();
    if (is_finished())
      report_totals(log, solves, ranks.size(), peak);
    if (ranks.rank() == 0)
      stage_records(peak);
    directory.publish();
  }

  void Results::end_solve(const Error &singularity)
  {
    Solution nothing;
    nothing.beta = next_beta();
    nothing.report.residual = NAN;
    nothing.report.diagnosis = singularity.what();
    end_solve({}, nothing);
  }

  void Results::end_study(const ConvergenceStudy &study)
  {
    report_study(log, study);
    const std::size_t peak = largest_peak();
    if (ranks.rank() == 0)
    {
      if (study.failure.empty())
        directory.stage("convergence.csv", convergence_table_text(study));
      stage_log_and_summary(peak);
    }
    directory.publish();
  }

  std::size_t Results::largest_peak() const
  {
    return static_cast<std::size_t>(ranks.largest(static_cast<double>(run.peak_memory_bytes())));
  }

  bool Results::is_finished() const
  {
    return has_failed() || solves.size() == problem.objective.betas.size();
  }

  void Results::stage_records(std::size_t peak_memory_bytes)
  {
    if (!has_failed())
    {
      const std::size_t index = solves.size() - 1;
      field_files.stage_collection(index);
      if (problem.time)
        directory.stage(folder_name(problem, index) + "history.csv",
                        history_table_text(problem, solves.back().solution));
      if (problem.objective.betas.size() > 1)
        directory.stage("sweep.csv", sweep_table_text(solves));
    }
    if (solves.size() == 1)
      directory.stage("parameters.prm", run.effective_parameters);
    stage_log_and_summary(peak_memory_bytes);
  }

  void Results::stage_log_and_summary(std::size_t peak_memory_bytes)
  {
    directory.stage("log.txt", log.text());
    directory.stage(
        "summary.json", [&](std::ostream &out)
        { write_summary(out, problem, solves, log.warnings(), ranks.size(), peak_memory_bytes); });
  }
} // namespace mlqs::detail
