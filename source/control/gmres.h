#pragma once

#include "control/stopping_rule.h"

namespace mlqs::detail
{
  /**
   * One cycle of flexible GMRES, which improves `solution` and uses up its `residual`.
   *
   * This is the adaptive simpler form (Jiranek and Rozloznik, 2010), which has the iterate at every
   * step, as the stopping rule needs. deal.II's SolverFGMRES has not, and applies the
   * preconditioner once more than it counts: a third more in a solve of three steps.
   */
  Verdict gmres_cycle(const BalancedSystem &system,
                      const LinearMap &preconditioner,
                      std::size_t max_directions,
                      StoppingRule &rule,
                      double *solution,
                      double *residual);
} // namespace mlqs::detail
