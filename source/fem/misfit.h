#pragma once

#include "fem/geometry/quadrature.h"
#include "fem/terms/integrand.h"

namespace mlqs::detail
{
  /// The integral of weight (u - target)^2. The target is looked at only where the weight is not
  /// zero.
  struct Misfit
  {
    const Formula &weight;
    const Formula &target;
    Support support;

    /// weight u v
    Form mass_form() const;

    /// weight target v
    Form target_form() const;

    /// Sums the squares at the quadrature points. The same number from the mass matrix would be a
    /// difference of terms that can be far larger.
    double integral(const Points &points, const Field &state) const;

    /// Throws InputError where it is negative.
    PointValues weight_at(const Points &points) const;
  };

  inline Misfit tracking_misfit(const Case &problem)
  {
    const Case::Objective &objective = problem.objective;
    return {objective.observation_weight, objective.desired_state,
            Support::sides_or_cells(objective.sides)};
  }

  inline Misfit final_misfit(const Case &problem)
  {
    const Case::Objective &objective = problem.objective;
    return {objective.final_weight, objective.final_state,
            Support::sides_or_cells(objective.sides)};
  }

  inline bool has_final_target(const Case &problem)
  {
    return problem.time && !problem.objective.final_weight.is_zero();
  }
} // namespace mlqs::detail
