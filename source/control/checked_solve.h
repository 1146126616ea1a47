#pragma once

#include <mlqs/control/solve_report.h>

#include "control/preconditioning.h"
#include "control/round_off.h"

#include <optional>

namespace mlqs::detail
{
  /**
   * Iterates from the start in `state` and `adjoint`, and then decides what the result is worth:
   * a success, a success with warnings, or a failure.
   *
   * `weakest_mode` is computed where there is reason for doubt, and serves later solves with the
   * same matrix.
   */
  SolveReport checked_solve(const BalancedSystem &system,
                            const SolverSettings &settings,
                            bool check_errors,
                            Preconditioning &preconditioning,
                            std::optional<WeakestMode> &weakest_mode,
                            Observer &observer,
                            double *state,
                            double *adjoint);
} // namespace mlqs::detail
