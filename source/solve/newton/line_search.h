#pragma once

#include "solve/newton/tangents.h"

namespace mlqs::detail
{
  /// How well a linear law predicted a step. Sizes are L2 norms relative to that of the control.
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
   * With `search`, the length nearly minimises the dual objective along the step, and is not zero.
   * That needs a linear law that meets the true one at `adjoint`.
   */
  Assessment assess(const NewtonProblem &problem,
                    const LinearLaw &linear_law,
                    const Tangents &tangents,
                    const double *adjoint,
                    const NewtonProblem::Step &step,
                    bool search);
} // namespace mlqs::detail
