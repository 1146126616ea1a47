#pragma once

#include <mlqs/control/solve_report.h>

#include "control/preconditioning.h"
#include "control/stopping_rule.h"
#include "grid/work_vector.h"

namespace mlqs::detail
{
  /// Runs cycles of the planned method until the rule is met, and strengthens the preconditioner
  /// if they are slow. After each cycle the residual is recomputed from the matrices.
  class Iteration
  {
  public:
    /// Works on `solution`, which is zero unless `has_start`.
    Iteration(const BalancedSystem &system,
              Preconditioning &preconditioning,
              Observer &observer,
              double *solution,
              bool has_start);

    /// May be called again with a smaller tolerance.
    void run(const SolverSettings &settings, Goal goal);

    const double *residual() const { return defect.data(); }

    SolveReport report;

    /// Round-off's floor if the residual stopped there, above the tolerance; else zero.
    double accepted_floor = 0;

    /// The estimated error of each field was small enough when the iteration ended.
    bool errors_are_known = false;
    /// Relative, and at most what the tolerance allows.
    double adjoint_error = 0;

  private:
    void start_from_zero();
    bool build_preconditioner();
    void apply_once();
    void run_cycles(const SolverSettings &settings, Goal goal);
    Verdict run_cycle(StoppingRule &rule);
    double credible_floor() const;
    bool residual_is_small(double tolerance);
    std::string describe(Verdict verdict, const StoppingRule &rule) const;
    std::string diagnose_limit(const StoppingRule &rule) const;
    const PreconditionerPlan &plan() const { return preconditioning.plan(); }

    const BalancedSystem &system;
    Preconditioning &preconditioning;
    Observer &observer;
    double *solution;
    WorkVector defect;
  };
} // namespace mlqs::detail
