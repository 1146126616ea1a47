#pragma once

#include "control/schur_complement.h"
#include "control/stopping_rule.h"

// Cycles of deal.II's SolverCG and SolverMinRes, which improve `solution` and use up its
// `residual`. Their own stopping tests are replaced by the rule.
namespace mlqs::detail
{
  /// CG or MINRES on K.
  Verdict forward_cycle(Method method,
                        const BalancedSystem &system,
                        const LinearMap &preconditioner,
                        StoppingRule &rule,
                        double *solution,
                        double *residual);

  /// CG on S, or MINRES on the system for (f, u, lambda) with a block-diagonal preconditioner.
  Verdict control_cycle(Method method,
                        const BalancedSystem &system,
                        const SchurComplement &schur,
                        const LinearMap &schur_inverse,
                        StoppingRule &rule,
                        double *solution,
                        double *residual);
} // namespace mlqs::detail
