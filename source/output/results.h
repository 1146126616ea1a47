#pragma once

#include <mlqs/exceptions.h>

#include "base/stopwatch.h"
#include "output/convergence_table.h"
#include "output/field_files.h"
#include "output/report.h"

namespace mlqs::detail
{
  /// Reports and saves the solves of a run as they finish. All ranks make the same calls.
  class Results : public StepSink
  {
  public:
    /// Claims the output directory. Throws if it cannot be written, or if the results would
    /// replace an input file. `clock` has run since the program started.
    Results(const Case &problem,
            const RunDescription &run,
            Log &log,
            Stopwatch clock,
            const Ranks &ranks = Ranks::alone());

    void begin_assembly();
    void end_assembly();

    /// Returns the value of beta to solve for.
    double begin_solve();

    void take(std::size_t step, const Nodes &nodes, const NodalFields &fields) override;

    /// Publishes all files of this solve. A solution that has not converged leaves no fields.
    void end_solve(const Nodes &nodes, Solution solution);

    /// Ends the solve for a problem that has turned out singular.
    void end_solve(const Error &singularity);

    /// Reports and publishes a study that follows the solves.
    void end_study(const ConvergenceStudy &study);

    /// Without its fields.
    const Solution &last_solution() const { return solves.back().solution; }

    /// All values of beta are solved for, or one has failed.
    bool is_finished() const;
    bool has_failed() const { return !solves.empty() && !solves.back().solution.report.converged; }

  private:
    double next_beta() const { return problem.objective.betas[solves.size()]; }
    void refuse_to_replace_input() const;
    void stage_records(std::size_t peak_memory_bytes);
    void stage_log_and_summary(std::size_t peak_memory_bytes);
    std::size_t largest_peak() const;

    /// Adds the time since the last call to the total of this solve, and returns it.
    double lap();

    const Case &problem;
    const RunDescription &run;
    Log &log;
    const Ranks &ranks;
    OutputDirectory directory;
    FieldFiles field_files;
    Stopwatch clock;
    Seconds seconds;
    std::vector<FinishedSolve> solves;
  };
} // namespace mlqs::detail
