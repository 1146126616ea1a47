#pragma once

#include "grid/approximate_inverse.h"
#include "grid/balanced_operator.h"

namespace mlqs::detail
{
  /// Lets a benchmark put another library's solver into ControlSolver.
  struct SolverHooks
  {
    /// If set, it gives the preconditioner, which is never strengthened: an approximate inverse of
    /// S for CG and MINRES on a control problem, else of the balanced system.
    std::function<ApproximateInverse(const BalancedOperator &)> make_preconditioner;

    /// Other libraries stop on the residual alone.
    bool check_errors = true;
  };
} // namespace mlqs::detail
