#pragma once

#include "grid/approximate_inverse.h"
#include "precondition/plan.h"

// The three matrices that are factorised: by lines in two dimensions, and plane by plane in a cycle
// in three. Each result can be applied in place.
namespace mlqs::detail
{
  /// Of a matrix with one real number a node.
  ApproximateInverse factorize_scalar(const SharedMatrix &matrix, const PreconditionerPlan &plan);

  /// Of K + i s Mo, which is the balanced system if K is symmetric and Mo is Mc.
  ApproximateInverse
  factorize_complex(const StepMatrices &matrices, double s, const PreconditionerPlan &plan);

  /// Of any steady balanced system.
  ApproximateInverse
  factorize_coupled(const StepMatrices &matrices, double s, const PreconditionerPlan &plan);

  /// A mass matrix is zero at nodes without an unknown. This gives them a diagonal entry.
  SharedMatrix made_invertible(const SharedMatrix &mass);

  /// Of a mass matrix: symmetric, positive definite and in double precision.
  ApproximateInverse factorize_mass(const SharedMatrix &mass, const PreconditionerPlan &plan);
} // namespace mlqs::detail
