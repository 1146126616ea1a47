#pragma once

#include "control/stopping_rule.h"

namespace mlqs::detail
{
  /**
   * Adds the preconditioner's corrections as they are, for as long as each is far smaller than the
   * last. GMRES would take nearly the same steps, but has to store them and needs a product more:
   * here `residual` is always recomputed from the matrices.
   */
  Verdict refinement_cycle(const BalancedSystem &system,
                           const LinearMap &preconditioner,
                           StoppingRule &rule,
                           double *solution,
                           double *residual);
} // namespace mlqs::detail
