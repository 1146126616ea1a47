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

  /// How well a linear law foretold a step. Sizes are L2 norms relative to that of the control.
  struct Assessment
  {
    /// The distance between the linear law and the true one after the full step.
    double defect = 0;
    /// The change of the control under the linear law.
    double change = 0;
    /// The shares of the control's domain that are free after the step, and that have left the
    /// linear law.
    double free_share = 0;
    double switched_share = 0;
    /// The part of the step to take.
    double length = 1;
  };

  /**
   * With `search`, the length nearly minimises the dual objective along the step, but is not below
   * `shortest_length`. That needs a linear law that meets the true one at `adjoint`.
   */
  Assessment assess(const NewtonProblem &problem,
                    const LinearLaw &linear_law,
                    const Tangents &tangents,
                    const double *adjoint,
                    const NewtonProblem::Step &step,
                    bool search);

  constexpr double shortest_length = 1e-12;

  /// A kernel that sums f^2 and |f|.
  PointKernel control_integrals(double beta, double gamma);
} // namespace mlqs::detail
