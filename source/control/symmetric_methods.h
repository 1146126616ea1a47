#pragma once

#include "control/stopping_rule.h"
#include "precondition/plan.h"

namespace mlqs::detail
{
  /**
   * One cycle of deal.II's SolverCG or SolverMinRes, which improves `solution` and uses up its
   * `residual`. Their own stopping tests are replaced by the rule.
   *
   * In a forward problem both work on K. In a control problem `inverse` is of S: CG works on S with
   * PreconditionSchur, and MINRES on (f, u, lambda) with PreconditionBlockDiagonal.
   */
  Verdict symmetric_cycle(const BalancedSystem &system,
                          const PreconditionerPlan &plan,
                          const ApproximateInverse &inverse,
                          StoppingRule &rule,
                          double *solution,
                          double *residual);
} // namespace mlqs::detail
