#pragma once

#include "base/observer.h"
#include "control/solve_report.h"
#include "control/stopping_rule.h"
#include "control/strategy.h"

namespace mlqs::detail
{
  /// Builds the preconditioner for the strategy as it stands: an approximate inverse of S if
  /// works_on_schur_complement(), else of the balanced system. May throw SingularPivot.
  using PreconditionerFactory = std::function<ApproximateInverse(const Strategy &)>;

  /**
   * Solves from the start in `state` and `adjoint` (null in a forward problem), and checks the
   * result against the matrices. If the preconditioner is weak or cannot be built, the strategy is
   * strengthened and `make` is called again; with `amg` or `umfpack` in the settings it never is.
   */
  SolveReport iterate(const BalancedSystem &system,
                      const SolverSettings &settings,
                      const PreconditionerFactory &make,
                      Observer &observer,
                      double *state,
                      double *adjoint,
                      Goal goal = Goal::residual_and_errors);
} // namespace mlqs::detail
