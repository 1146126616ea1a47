#pragma once

#include "grid/approximate_inverse.h"
#include "precondition/plan.h"

namespace mlqs::detail
{
  /**
   * The route of Gondzio and Zhlobich (2011): S = s^2 M + K M^-1 K^T is formed in two-level
   * quasiseparable arithmetic and factorised approximately. The result is symmetric and positive
   * definite, also for a nonsymmetric K.
   *
   * Reads the order, truncation tolerance and block size from the plan's settings. Throws
   * SingularPivot, with a message for the user, if they allow no positive definite factorisation.
   */
  ApproximateInverse
  formed_schur_inverse(const StepMatrices &matrices, double s, const PreconditionerPlan &plan);
} // namespace mlqs::detail
