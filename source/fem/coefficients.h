#pragma once

#include "problem/case.h"
#include "problem/control_law.h"

namespace mlqs::detail
{
  inline double evaluate(const Formula &formula, const Coordinates &point)
  {
    return formula(point[0], point[1]);
  }

  /// A symmetric 2x2 tensor.
  struct Diffusion
  {
    double xx;
    double xy;
    double yy;

    Coordinates operator*(const Coordinates &v) const
    {
      return {xx * v[0] + xy * v[1], xy * v[0] + yy * v[1]};
    }
  };

  /// Throws InputError unless the tensor is positive definite there.
  Diffusion diffusion_at(const Case::Equation &equation, const Coordinates &point);

  /// Throws InputError if the weight is negative there.
  double observation_weight_at(const Case::Objective &objective, const Coordinates &point);

  /// From the formula or the measurements. Throws InputError if there is no value at the point.
  double desired_state_at(const Case::Objective &objective, const Coordinates &point);

  /// The same for a node. One that is not observed needs no value, and gets zero if it has none.
  double desired_state_at_node(const Case::Objective &objective, const Coordinates &point);

  /// Throws InputError if the lower bound is above the upper there.
  Bounds bounds_at(const Case::Control &control, const Coordinates &point);

  /// The case has bounds or sparsity, which make its optimality system nonlinear.
  bool is_nonsmooth(const Case &problem);
} // namespace mlqs::detail
