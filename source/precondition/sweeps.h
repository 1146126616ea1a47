#pragma once

#include "precondition/system_inverse.h"

// Preconditioners that solve for the state and then for the adjoint, with real scalar matrices. In
// time, the first solve runs forwards through the steps and the second backwards.
namespace mlqs::detail
{
  /// The inverse of the system without its control, which is block triangular. It is close if no
  /// control is free, or if beta is large.
  ApproximateInverse invert_without_control(const BalancedOperator &system, const Inverter &invert);
} // namespace mlqs::detail
