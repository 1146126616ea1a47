#include "solve/newton/line_search.h"

#include "base/parallel.h"
#include "problem/control_law.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Two laws that agree to this share of their terms differ by rounding alone.
    constexpr double rounding_share = 1e-14;

    /// The search shortens the step by a factor until it descends, and then bisects to a ratio.
    constexpr double shortening = 4;
    constexpr double shortest_length = 1e-12;
    constexpr double close_enough = 1.2;

    /// A full step is taken if it is sure to gain this share of what its slope at the start
    /// promises.
    constexpr double sufficient_decrease = 0.2;

    /// The integral of step * (true law - linear law), a length t along the step.
    MLQS_SIMD_CLONES double excess_slope(ControlLaw law, double t, PointBatch p)
    {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < p.size; ++i)
      {
        const double lambda = p.adjoint[i] + t * p.step[i];
        sum += p.weights[i] * p.step[i] *
               (law(lambda, p.lower[i], p.upper[i]) - p.offsets[i] - p.slopes[i] * lambda);
      }
      return sum;
    }

    MLQS_SIMD_CLONES PointTotals compare_laws(ControlLaw law, double least_slope, PointBatch p)
    {
      double measure = 0, size = 0, defect = 0, change = 0, free = 0, switched = 0;
#pragma omp simd reduction(+ : measure, size, defect, change, free, switched)
      for (std::size_t i = 0; i < p.size; ++i)
      {
        const double weight = p.weights[i];
        const double lambda = p.adjoint[i] + p.step[i];
        const double moved = p.slopes[i] * p.step[i];
        const double predicted = p.offsets[i] + p.slopes[i] * lambda;
        const double actual = law(lambda, p.lower[i], p.upper[i]);
        const double gap = std::abs(actual - predicted);
        const double rounding = rounding_share * (std::abs(p.offsets[i]) + std::abs(actual));
        measure += weight;
        // A control that a balance holds at zero is noise, and no measure for its own error.
        size += weight * (actual * actual + least_slope * lambda * least_slope * lambda);
        defect += gap > rounding ? weight * gap * gap : 0;
        change += weight * moved * moved;
        free += law.is_free(lambda, p.lower[i], p.upper[i]) ? weight : 0;
        switched += gap > rounding ? weight : 0;
      }
      return {{measure, size, defect, change, free, switched, excess_slope(law, 1, p),
               excess_slope(law, 0.5, p)}};
    }

    /// Where an increasing function that starts at -1 and is positive at 1 is about to pass zero.
    double search_root(const std::function<double(double)> &derivative)
    {
      double high = 1;
      double low = 1 / shortening;
      for (; low > shortest_length && derivative(low) > 0; low /= shortening)
        high = low;
      while (high > close_enough * low)
      {
        const double middle = std::sqrt(low * high);
        (derivative(middle) > 0 ? high : low) = middle;
      }
      return low;
    }
  } // namespace

  Assessment assess(const NewtonProblem &problem,
                    const LinearLaw &linear_law,
                    const Tangents &tangents,
                    const double *adjoint,
                    const NewtonProblem::Step &step,
                    bool search)
  {
    const ControlLaw law(tangents.beta, tangents.gamma);
    const auto integrate = [&](const PointKernel &kernel)
    {
      const auto with_linear_law = [&](const PointBatch &points)
      {
        linear_law(points);
        return kernel(points);
      };
      return problem.visit(adjoint, step.adjoint.data(), with_linear_law).sums;
    };
    const auto [measure, size, defect, change, free, switched, excess_at_end, excess_halfway] =
        integrate([&](const PointBatch &points)
                  { return compare_laws(law, tangents.least_slope, points); });

    const auto relative = [whole = std::max(size, defect)](double square)
    { return whole > 0 ? std::sqrt(square / whole) : 0; };
    Assessment result{relative(defect), relative(change), free / measure, switched / measure, 1};
    if (!search || !(step.curvature > 0))
      return result;

    // The derivative of the dual objective, scaled to start at -1. It increases, so two of its
    // values can prove that the full step descends.
    const double at_end = excess_at_end / step.curvature;
    const double halfway = excess_halfway / step.curvature - 0.5;
    if (at_end > 0 && at_end + halfway > -2 * sufficient_decrease)
      result.length = search_root(
          [&](double t)
          {
            const auto kernel = [&](const PointBatch &points)
            { return PointTotals{{excess_slope(law, t, points)}}; };
            return t - 1 + integrate(kernel)[0] / step.curvature;
          });
    return result;
  }
} // namespace mlqs::detail
