#pragma once

#include "fem/control.h"

namespace mlqs::detail
{
  /// The solution of a step. The state before it is empty in a steady case.
  template <int dim>
  struct SolvedStep
  {
    const Constraints<dim> &constraints;
    const Field &state;
    const Field &state_before;
    typename Control<dim>::Given given;
  };

  /**
   * Tests the discrete equation with v = 1, term by term. What enters through a Dirichlet side is
   * the residual at its nodes. So the sum is zero up to the solver's residual, and each part
   * converges as u does, and not as its gradient. Collective.
   */
  template <int dim>
  Balance
  balance_of_heat(const Case &problem, const Control<dim> &control, const SolvedStep<dim> &step);
} // namespace mlqs::detail
