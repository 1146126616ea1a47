#pragma once

#include "solve/newton/newton_problem.h"

// The semismooth Newton step, point by point.
namespace mlqs::detail
{
  /// The tangents of the control law at the adjoint: flat where a point is active.
  struct Tangents
  {
    double beta;
    double gamma;
    /// The active set is the one that the adjoint has for this beta.
    double beta_of_active_set;
    /// The slope at active points, which is zero unless the system would then be singular.
    double least_slope;

    void operator()(const PointBatch &points) const;
  };

  /// A kernel that sums f^2 and |f|.
  PointKernel control_integrals(double beta, double gamma);
} // namespace mlqs::detail
