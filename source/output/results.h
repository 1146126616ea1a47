#pragma once

#include <mlqs/exceptions.h>

#include "output/log.h"
#include "output/output_directory.h"

namespace mlqs::detail
{
  /// Reports and saves the steps of a run as they finish.
  class Results
  {
  public:
    /// Claims the output directory. Throws if it cannot be written, or if the results would
    /// replace an input file. `clock` has run since the program started.
    Results(const Case &problem, const RunDescription &run, Log &log, Stopwatch clock);

    void begin_assembly();
    void end_assembly();

    /// Returns the value of beta to solve for.
    double begin_step();

    /// Writes all files of this step. A solution that has not converged leaves no fields.
    void end_step(const Nodes &nodes, Solution solution);

    /// Ends the step for a problem that has turned out singular.
    void end_step(const Error &singularity);

    /// All values of beta are solved for, or one has failed.
    bool is_finished() const;
    bool has_failed() const { return !steps.empty() && !steps.back().solution.report.converged; }

  private:
    double next_beta() const { return problem.objective.betas[steps.size()]; }
    void refuse_to_replace_input() const;
    void stage_fields(const Nodes &nodes, const Solution &solution);
    void publish();

    /// Adds the time since the last call to the total of this step, and returns it.
    double lap();

    const Case &problem;
    const RunDescription &run;
    Log &log;
    OutputDirectory directory;
    Stopwatch clock;
    Seconds seconds;
    std::vector<FinishedStep> steps;
  };
} // namespace mlqs::detail
