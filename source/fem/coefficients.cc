#include "fem/coefficients.h"

#include "base/failures.h"
#include "fem/messages.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Nodes are no quadrature points, so the weight need not be finite on them.
    bool is_observed_node(const Case::Objective &objective, const Coordinates &point)
    {
      try
      {
        return evaluate(objective.observation_weight, point) > 0;
      }
      catch (const InputError &)
      {
        return false;
      }
    }
  } // namespace

  Diffusion diffusion_at(const Case::Equation &equation, const Coordinates &point)
  {
    const auto &entries = equation.diffusion;
    const double xx = evaluate(entries[0], point);
    if (entries.size() == 1)
    {
      if (xx <= 0)
        throw InputError(entries[0].origin().message(
            "the diffusion is not positive definite: it is " + describe(xx) + " at " +
            describe(point) + ", and must be above zero everywhere"));
      return {xx, 0, xx};
    }

    const Diffusion a{xx, evaluate(entries[1], point), evaluate(entries[2], point)};
    if (a.xx <= 0 || a.yy <= 0 || (a.xy / a.xx) * (a.xy / a.yy) >= 1)
      throw InputError(entries[0].origin().message(
          "the diffusion is not positive definite: it is " + describe(a.xx) + "; " +
          describe(a.xy) + "; " + describe(a.yy) + " at " + describe(point) +
          ", and needs axx > 0 and axx * ayy > axy^2 everywhere"));
    return a;
  }

  double observation_weight_at(const Case::Objective &objective, const Coordinates &point)
  {
    const double weight = evaluate(objective.observation_weight, point);
    if (weight < 0)
      throw InputError(objective.observation_weight.origin().message(
          "the weight is negative: it is " + describe(weight) + " at " + describe(point) +
          ", and must be zero or more everywhere"));
    return weight;
  }

  double desired_state_at(const Case::Objective &objective, const Coordinates &point)
  {
    return evaluate(objective.desired_state, point);
  }

  double desired_state_at_node(const Case::Objective &objective, const Coordinates &point)
  {
    try
    {
      return desired_state_at(objective, point);
    }
    catch (const InputError &)
    {
      if (is_observed_node(objective, point))
        throw;
      return 0;
    }
  }

  Bounds bounds_at(const Case::Control &control, const Coordinates &point)
  {
    Bounds bounds;
    if (control.lower_bound)
      bounds.lower = evaluate(*control.lower_bound, point);
    if (control.upper_bound)
      bounds.upper = evaluate(*control.upper_bound, point);
    if (control.lower_bound && control.upper_bound && bounds.lower > bounds.upper)
      throw InputError(control.lower_bound->origin().message(
          "the lower bound " + describe(bounds.lower) + " is above the upper bound " +
          describe(bounds.upper) + " (" + control.upper_bound->origin().location + ") at " +
          describe(point)));
    return bounds;
  }

  bool is_nonsmooth(const Case &problem)
  {
    return problem.is_control && (problem.control.lower_bound || problem.control.upper_bound ||
                                  problem.objective.sparsity_weight > 0);
  }
} // namespace mlqs::detail
