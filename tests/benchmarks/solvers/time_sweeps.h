#pragma once

#include "precondition/system_inverse.h"

// The usual solvers for control in time, which sweep forwards through the state equation L u and
// backwards through the adjoint equation. A steady problem is one step.
namespace mlqs::benchmark
{
  /**
   * The matching preconditioner (Pearson, Stoll and Wathen, 2012) in the form of PRESB, which needs
   * no solve with a mass matrix: one sweep with L + s Mc, and one with its counterpart L^T + s Mo.
   * With `warm_start`, `invert` only corrects the solution of the step before. Unlike the
   * program's own PRESB it keeps its work vectors, and the steps must be on one rank.
   */
  detail::LinearMap matching_sweeps(const detail::BalancedOperator &system,
                                    const detail::Inverter &invert,
                                    bool warm_start);

  /**
   * CG on the control alone, until the residual of the whole system has fallen by `reduction`.
   * `invert` must be exact. Each iteration takes two sweeps, and adds one to `n_iterations`.
   */
  detail::LinearMap reduced_space_cg(const detail::BalancedOperator &system,
                                     const detail::Inverter &invert,
                                     double reduction,
                                     unsigned int &n_iterations);
} // namespace mlqs::benchmark
