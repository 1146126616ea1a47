#pragma once

#include "grid/approximate_inverse.h"
#include "precondition/plan.h"

// Approximate inverses of the balanced system, and of its Schur complement S.
namespace mlqs::detail
{
  /// Makes an approximate inverse of a scalar matrix.
  using Inverter = std::function<ApproximateInverse(const SharedMatrix &)>;

  /// The one that the plan names. Throws SingularPivot.
  ApproximateInverse invert_system(const BalancedOperator &system, const PreconditionerPlan &plan);

  /// Likewise for S = s^2 M + K M^-1 K^T: symmetric and positive definite.
  ApproximateInverse invert_schur_complement(const BalancedOperator &system,
                                             const PreconditionerPlan &plan);

  /// Preconditioning by square blocks (PRESB; Axelsson, Farouq and Neytcheva, 2016), which inverts
  /// K + s M twice. Of a forward problem, it inverts K.
  ApproximateInverse presb(const BalancedOperator &system, const Inverter &invert);

  /// H^-T M H^-1 with H = K + s M, which is the inverse of S to a factor of two (Pearson and
  /// Wathen, 2012).
  ApproximateInverse matching_schur_inverse(const BalancedOperator &system, const Inverter &invert);
} // namespace mlqs::detail
