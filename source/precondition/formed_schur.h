#pragma once

#include <mlqs/precondition/solver_settings.h>

#include "grid/approximate_inverse.h"
#include "grid/step_matrices.h"

namespace mlqs::detail
{
  /**
   * The route of Gondzio and Zhlobich (2011): S = s^2 M + K M^-1 K^T is formed in two-level
   * quasiseparable arithmetic and factorised approximately. The result is symmetric and positive
   * definite, also for a nonsymmetric K.
   *
   * Reads the order, truncation tolerance and block size from `settings`. Throws SingularPivot,
   * with a message for the user, if they allow no positive definite factorisation.
   */
  ApproximateInverse formed_schur_inverse(const StepMatrices &matrices,
                                          double s,
                                          const SolverSettings &settings,
                                          const std::function<void(double)> &progress = {});
} // namespace mlqs::detail
