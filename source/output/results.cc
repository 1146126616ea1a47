#include "output/results.h"

#include "base/failures.h"
#include "base/text.h"
#include "output/result_formats.h"
#include "output/vtu_writer.h"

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

  Results::Results(const Case &problem, const RunDescription &run, Log &log, Stopwatch clock)
      : problem(problem)
      , run(run)
      , log(log)
      , directory(problem.output.directory)
      , clock(clock)
  {
    refuse_to_replace_input();
  }

  void Results::refuse_to_replace_input() const
  {
    std::error_code missing;
    for (const std::filesystem::path &result : directory.earlier_results())
      for (const std::filesystem::path &file : run.input_files)
        if (equivalent(result, file, missing) && !is_effective_parameters(file))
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

  double Results::begin_step()
  {
    log.begin_step(problem, steps.size());
    return next_beta();
  }

  void Results::end_step(const Nodes &nodes, Solution solution)
  {
    log.describe(problem, solution);
    lap();
    if (solution.report.converged)
      stage_fields(nodes, solution);
    seconds.output = lap();
    seconds.setup = solution.report.setup_seconds;
    seconds.solve = solution.report.solve_seconds;

    for (std::vector<double> *field : {&solution.state, &solution.control, &solution.adjoint,
                                       &solution.desired_state, &solution.active_set})
      *field = std::vector<double>();
    steps.push_back({std::move(solution), std::exchange(seconds, {})});
    if (is_finished())
      log.conclude(steps, run.peak_memory_bytes());
    publish();
  }

  void Results::end_step(const Error &singularity)
  {
    Solution nothing;
    nothing.beta = next_beta();
    nothing.report.residual = NAN;
    nothing.report.diagnosis = singularity.what();
    end_step({}, nothing);
  }

  bool Results::is_finished() const
  {
    return has_failed() || steps.size() == problem.objective.betas.size();
  }

  void Results::stage_fields(const Nodes &nodes, const Solution &solution)
  {
    if (problem.output.vtu)
      directory.stage(field_file_name(problem, steps.size(), ".vtu"),
                      [&](std::ostream &out) { write_vtu(out, nodes, solution); });
    if (problem.output.csv)
      directory.stage(field_file_name(problem, steps.size(), ".csv"),
                      [&](std::ostream &out) { write_csv(out, nodes, solution); });
  }

  void Results::publish()
  {
    if (problem.objective.betas.size() > 1 && !has_failed())
    {
      directory.stage("sweep.csv", sweep_table_text(steps));
      if (problem.output.vtu)
        directory.stage("solution.pvd", pvd_text(problem, steps));
    }
    if (steps.size() == 1)
      directory.stage("parameters.prm", run.effective_parameters);
    directory.stage("log.txt", log.text());
    directory.stage("summary.json", summary_text(problem, steps, run.peak_memory_bytes()));
    directory.publish();
  }
} // namespace mlqs::detail
