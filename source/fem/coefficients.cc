#include "fem/coefficients.h"

#include "base/failures.h"
#include "fem/messages.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Files often round their coordinates, so data reach a little beyond their last line.
    bool covers(const std::vector<double> &axis, double position)
    {
      const double slack = 1e-5 * (axis.back() - axis.front());
      return position >= axis.front() - slack && position <= axis.back() + slack;
    }

    bool covers(const MeasuredField &field, const Coordinates &point)
    {
      return covers(field.x, point[0]) && covers(field.y, point[1]);
    }

    /// The two lines of an axis around a position, and the share of the second.
    struct Interval
    {
      std::size_t first;
      std::size_t second;
      double fraction;
    };

    Interval find_interval(const std::vector<double> &axis, double position)
    {
      if (axis.size() == 1)
        return {0, 0, 0};
      const std::size_t second =
          std::upper_bound(axis.begin() + 1, axis.end() - 1, position) - axis.begin();
      const double fraction = (position - axis[second - 1]) / (axis[second] - axis[second - 1]);
      return {second - 1, second, std::clamp(fraction, 0., 1.)};
    }

    double interpolate(const MeasuredField &field, const Coordinates &point)
    {
      if (!covers(field, point))
        throw InputError(field.origin.message(
            "the data do not cover the observed region: they span x from " +
            describe(field.x.front()) + " to " + describe(field.x.back()) + " and y from " +
            describe(field.y.front()) + " to " + describe(field.y.back()) +
            ", but the state is observed at " + describe(point) +
            ". Extend the data, or make Observation weight zero outside them"));

      const Interval x = find_interval(field.x, point[0]);
      const Interval y = find_interval(field.y, point[1]);
      const auto along_x = [&](std::size_t row)
      {
        const double *values = &field.values[row * field.x.size()];
        return (1 - x.fraction) * values[x.first] + x.fraction * values[x.second];
      };
      return (1 - y.fraction) * along_x(y.first) + y.fraction * along_x(y.second);
    }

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
    return objective.measured_state ? interpolate(*objective.measured_state, point)
                                    : evaluate(objective.desired_state, point);
  }

  double desired_state_at_node(const Case::Objective &objective, const Coordinates &point)
  {
    if (objective.measured_state && !covers(*objective.measured_state, point) &&
        !is_observed_node(objective, point))
      return 0;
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
