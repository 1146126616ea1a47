#include "solve/newton/barrier.h"

#include "base/parallel.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  /// One part of the control, on one batch of points.
  struct Barrier::Part
  {
    /// The part lies between these as well as between the bounds.
    double floor;
    double ceiling;
    double price;
    double two_beta;
    double unit;
    double root_mu;
    double reduction;
    /// Null where the bound is infinite.
    float *lower_roots;
    float *upper_roots;

    double limit(double bound) const
    {
      const double raised = bound > floor ? bound : floor;
      return raised < ceiling ? raised : ceiling;
    }
  };

  namespace
  {
    using Part = Barrier::Part;

    /// A step never aims at less than this share of mu.
    constexpr double least_reduction = 0.1;

    /// A step that has crossed a bound by `overshoot` slacks aims at
    /// least_reduction + sqrt(overshoot) / overshoot_scale, so mu stays or even grows until z / s
    /// has caught up. Without that, one hard case in five fails.
    constexpr double overshoot_scale = 5;
    constexpr double largest_growth = 2;

    /// The root of z / s grows by at most this factor a step, or one overshoot would fix a point.
    constexpr double fastest_rise = 30;

    /// With sparsity, a smaller adjoint than this share of gamma says nothing of the scale.
    constexpr double least_share_of_gamma = 1e-3;

    /// One bound at one point, with the root of z / s. That is zero for an absent bound.
    struct Bound
    {
      double value = 0;
      double root_ratio = 0;

      double ratio() const { return root_ratio * root_ratio; }
    };

    /// The linear law of a part at one point.
    template <bool has_lower, bool has_upper>
    struct PartAtPoint
    {
      PartAtPoint(const Part &part, const PointBatch &p, std::size_t i)
      {
        if (has_lower)
          lower = {part.limit(p.lower[i]), part.unit * std::abs(part.lower_roots[i])};
        if (has_upper)
          upper = {part.limit(p.upper[i]), part.unit * std::abs(part.upper_roots[i])};
        is_fixed = has_lower && has_upper && lower.value == upper.value;

        // Linearising s z = reduction mu gives z = (1 + reduction) z0 - (z0 / s0) s for each
        // bound, and these enter 2 beta f + price - lambda - z_lower + z_upper = 0.
        const double constant =
            (1 + part.reduction) * part.root_mu * (lower.root_ratio - upper.root_ratio) +
            lower.ratio() * lower.value + upper.ratio() * upper.value - part.price;
        const double inverse = 1 / (part.two_beta + lower.ratio() + upper.ratio());
        slope = is_fixed ? 0 : inverse;
        offset = is_fixed ? lower.value : inverse * constant;
      }

      Bound lower;
      Bound upper;
      bool is_fixed;
      double slope;
      double offset;
    };

    /// Calls work(has_lower, has_upper) with constants, so that its loop has no branches.
    template <typename Work>
    auto with_bounds_of(const Part &part, const Work &work)
    {
      if (!part.upper_roots)
        return work(std::true_type(), std::false_type());
      if (!part.lower_roots)
        return work(std::false_type(), std::true_type());
      return work(std::true_type(), std::true_type());
    }

    MLQS_SIMD_CLONES void add_linear_law(Part part, PointBatch p)
    {
      with_bounds_of(part,
                     [&](auto has_lower, auto has_upper)
                     {
#pragma GCC ivdep
                       for (std::size_t i = 0; i < p.size; ++i)
                       {
                         const PartAtPoint<has_lower, has_upper> point(part, p, i);
                         p.offsets[i] += point.offset;
                         p.slopes[i] += point.slope;
                       }
                     });
    }

    /// Moves slack and multiplier back to s z = reduction mu, both by the same share of their old
    /// values. Returns by what share of it either had become negative.
    inline double relax(const Part &part, const Bound &bound, double slack, float &stored)
    {
      const double slack_ratio = slack * bound.root_ratio / part.root_mu;
      const double multiplier_ratio = 1 + part.reduction - slack_ratio;

      const double root_reduction = std::sqrt(part.reduction);
      const double skew = (multiplier_ratio - slack_ratio) / (2 * root_reduction);
      const double factor = std::sqrt(1 + skew * skew) + skew;

      const double root = std::abs(stored) * (factor < fastest_rise ? factor : fastest_rise);
      stored = static_cast<float>(skew > 0 ? root : -root);
      return slack_ratio < multiplier_ratio ? -slack_ratio : -multiplier_ratio;
    }

    MLQS_SIMD_CLONES PointTotals advance_part(Part part, PointBatch p)
    {
      return with_bounds_of(
          part,
          [&](auto has_lower, auto has_upper)
          {
            double overshoot = 0, measure = 0, slopes = 0;
#pragma omp simd reduction(max : overshoot) reduction(+ : measure, slopes)
            for (std::size_t i = 0; i < p.size; ++i)
            {
              const PartAtPoint<has_lower, has_upper> point(part, p, i);
              const double control = point.offset + point.slope * p.adjoint[i];
              double below = 0, above = 0;
              if (has_lower)
                below = relax(part, point.lower, control - point.lower.value, part.lower_roots[i]);
              if (has_upper)
                above = relax(part, point.upper, point.upper.value - control, part.upper_roots[i]);
              const double worse = below > above ? below : above;
              const double counted = p.weights[i] * point.slope > 0 ? worse : 0;
              overshoot = counted > overshoot ? counted : overshoot;
              measure += p.weights[i];
              slopes += p.weights[i] * point.slope;
            }
            return PointTotals{{measure, slopes}, overshoot};
          });
    }

    void add_active_set_law(const Part &part, const PointBatch &p)
    {
      for (std::size_t i = 0; i < p.size; ++i)
      {
        const double lower = part.limit(p.lower[i]);
        const double upper = part.limit(p.upper[i]);
        const float at_lower = part.lower_roots ? part.lower_roots[i] : 0;
        const float at_upper = part.upper_roots ? part.upper_roots[i] : 0;
        // Of two free parts, only the one on the adjoint's side of zero can be right.
        if (part.price * p.adjoint[i] < 0)
          p.offsets[i] += part.price > 0 ? lower : upper;
        else if (lower == upper || at_lower > 0 || at_upper > 0)
          p.offsets[i] += at_lower > at_upper ? lower : upper;
        else
        {
          p.offsets[i] -= part.price / part.two_beta;
          p.slopes[i] += 1 / part.two_beta;
        }
      }
    }

    void clear_law(const PointBatch &points)
    {
      std::fill_n(points.offsets, points.size, 0.);
      std::fill_n(points.slopes, points.size, 0.);
    }
  } // namespace

  Barrier::Scales::Scales(const NewtonProblem &problem,
                          const double *held_adjoint,
                          double misfit_squared,
                          double beta,
                          double gamma)
  {
    const auto kernel = [](const PointBatch &points)
    {
      PointTotals totals;
      for (std::size_t i = 0; i < points.size; ++i)
      {
        totals.sums[0] += points.weights[i];
        totals.sums[1] += points.weights[i] * points.adjoint[i] * points.adjoint[i];
        if (points.weights[i] > 0)
          totals.largest = std::max(totals.largest, points.upper[i] - points.lower[i]);
      }
      return totals;
    };
    const PointTotals totals = problem.visit(held_adjoint, nullptr, kernel);
    const double gain = totals.sums[1] / misfit_squared;
    adjoint = std::max(std::sqrt(totals.sums[1] / totals.sums[0]), least_share_of_gamma * gamma);
    control = adjoint / std::max(2 * beta, std::isnormal(gain) ? gain : 0);
    control = std::min(control, totals.largest / 2);
    hardness = gain / beta;
  }

  Barrier::Barrier(const NewtonProblem &problem, double beta, double gamma, const Scales &scales)
      : problem(problem)
      , beta(beta)
      , gamma(gamma)
      , first_mu(scales.control * scales.adjoint)
      , unit(std::sqrt(scales.adjoint / scales.control))
      , mu(first_mu)
      , reduction(least_reduction)
      , mean_slope(1 / (2 * beta + unit * unit))
      , roots(2 * n_parts() * problem.n_points() * sizeof(float))
  {
    const auto start = [&](const PointBatch &points)
    {
      for (unsigned int index = 0; index < n_parts(); ++index)
      {
        const Part each = part(index, points);
        for (float *const stored : {each.lower_roots, each.upper_roots})
          std::fill_n(stored, stored ? points.size : 0, 1.F);
      }
      return PointTotals{};
    };
    problem.visit(nullptr, nullptr, start);
  }

  Barrier::Part Barrier::part(unsigned int index, const PointBatch &points) const
  {
    const bool positive = gamma > 0 && index == 0;
    const bool negative = index == 1;
    Part result{positive ? 0 : -HUGE_VAL,
                negative ? 0 : HUGE_VAL,
                negative ? -gamma : gamma,
                2 * beta,
                unit,
                std::sqrt(mu),
                reduction,
                nullptr,
                nullptr};
    float *const stored =
        reinterpret_cast<float *>(roots.data()) + 2 * index * problem.n_points() + points.first;
    if (std::isfinite(result.limit(points.lower[0])))
      result.lower_roots = stored;
    if (std::isfinite(result.limit(points.upper[0])))
      result.upper_roots = stored + problem.n_points();
    return result;
  }

  LinearLaw Barrier::linear_law() const
  {
    return [this](const PointBatch &points)
    {
      clear_law(points);
      for (unsigned int index = 0; index < n_parts(); ++index)
        add_linear_law(part(index, points), points);
    };
  }

  void Barrier::advance(const double *adjoint)
  {
    const auto kernel = [this](const PointBatch &points)
    {
      PointTotals totals;
      for (unsigned int index = 0; index < n_parts(); ++index)
        totals.add(advance_part(part(index, points), points));
      return totals;
    };
    const PointTotals totals = problem.visit(adjoint, nullptr, kernel);
    if (totals.sums[1] > 0)
      mean_slope = n_parts() * totals.sums[1] / totals.sums[0];

    mu *= reduction;
    reduction =
        std::min(largest_growth, least_reduction + std::sqrt(totals.largest) / overshoot_scale);
  }

  LinearLaw Barrier::active_set_law(double least_slope) const
  {
    return [this, least_slope](const PointBatch &points)
    {
      clear_law(points);
      for (unsigned int index = 0; index < n_parts(); ++index)
        add_active_set_law(part(index, points), points);
      for (std::size_t i = 0; i < points.size; ++i)
        if (points.slopes[i] == 0)
        {
          points.slopes[i] = least_slope;
          points.offsets[i] -= least_slope * points.adjoint[i];
        }
    };
  }
} // namespace mlqs::detail
