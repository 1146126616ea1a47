#pragma once

#include "stack/planes/plane_level.h"

namespace mlqs::detail
{
  /// With more planes than this, the passes of the smoother do not reach from end to end.
  constexpr std::size_t most_planes_to_turn = 6;

  /**
   * Solves a level of few planes by another cycle, whose planes lie across `settings.normal`. Every
   * rank gets the whole level, and does the same. This function and its result are collective.
   *
   * This is for control and observation in different planes. Once those are a plane or two apart,
   * smoothing passes an error round between them, and magnifies it if beta is small.
   */
  template <typename Real>
  ApproximateInverse solve_turned(const StackOperator<Real> &system,
                                  const PlaneCycleSettings &settings);

  /// Applies what solve_turned() gave.
  template <typename Real>
  void apply_gathered(const LinearMap &inverse,
                      const StackShape &shape,
                      const PlaneVector<Real> &source,
                      const PlaneVector<Real> &result);
} // namespace mlqs::detail
