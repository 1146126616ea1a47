#pragma once

#include "grid/approximate_inverse.h"
#include "grid/balanced_operator.h"

namespace mlqs::detail
{
  struct TimeCycleSettings
  {
    /// Makes an approximate inverse, to be applied in place, of one step as a steady problem. The
    /// finest level is zero.
    std::function<ApproximateInverse(const StepMatrices &, unsigned int level)> invert_step;

    /// The steps that may be inverted, and their inverses applied, side by side.
    unsigned int n_threads = 1;

    /// How often each level is smoothed before and after its correction.
    unsigned int n_smoothing_steps = 1;

    /// The share of each step's correction that a sweep applies.
    double damping = 1;

    /// Whether one undamped sweep may count as meeting the equations of each step. The residual
    /// after it then takes one product of six. Only the last sweep corrects the inverses' error.
    bool trusts_inverses = false;
  };

  /**
   * One V-cycle for a control problem in time. It joins two steps into one, and smooths by solving
   * step after step, forwards before the correction and backwards after it. Steps with the same
   * matrices share one inverse. Readings between two steps couple them in the system alone.
   *
   * This function and the map are collective, and the map cannot work in place. If a pivot is
   * singular on any rank, all ranks throw SingularPivot.
   */
  ApproximateInverse make_time_cycle(const std::shared_ptr<const BalancedOperator> &system,
                                     const TimeCycleSettings &settings);
} // namespace mlqs::detail
