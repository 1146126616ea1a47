#include "solve/newton/tangents.h"

#include "base/parallel.h"
#include "problem/control_law.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    MLQS_SIMD_CLONES void take_tangents(Tangents tangents, PointBatch p)
    {
      const ControlLaw law(tangents.beta_of_active_set, tangents.gamma);
      const double slope = 1 / (2 * tangents.beta);
#pragma omp simd
      for (std::size_t i = 0; i < p.size; ++i)
      {
        const double lambda = p.adjoint[i];
        const bool is_free = law.is_free(lambda, p.lower[i], p.upper[i]);
        const double flat = law(lambda, p.lower[i], p.upper[i]) - tangents.least_slope * lambda;
        p.offsets[i] = is_free ? -slope * law.threshold(lambda) : flat;
        p.slopes[i] = is_free ? slope : tangents.least_slope;
      }
    }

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
        const double foretold = p.offsets[i] + p.slopes[i] * lambda;
        const double actual = law(lambda, p.lower[i], p.upper[i]);
        const double gap = std::abs(actual - foretold);
        const double rounding = 1e-14 * (std::abs(p.offsets[i]) + std::abs(actual));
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

    MLQS_SIMD_CLONES PointTotals integrate_control(ControlLaw law, PointBatch p)
    {
      double square = 0, modulus = 0;
#pragma omp simd reduction(+ : square, modulus)
      for (std::size_t i = 0; i < p.size; ++i)
      {
        const double control = law(p.adjoint[i], p.lower[i], p.upper[i]);
        square += p.weights[i] * control * control;
        modulus += p.weights[i] * std::abs(control);
      }
      return {{square, modulus}};
    }

    /// Where an increasing function that starts at -1 and is positive at 1 is about to pass zero.
    double search_root(const std::function<double(double)> &derivative)
    {
      double high = 1;
      double low = 0.25;
      for (; low > shortest_length && derivative(low) > 0; low /= 4)
        high = low;
      while (high > 1.2 * low)
      {
        const double middle = std::sqrt(low * high);
        (derivative(middle) > 0 ? high : low) = middle;
      }
      // Going a little too far takes points across their kink, which changes the next tangents.
      return derivative(high) < 1 ? high : low;
    }
  } // namespace

  void Tangents::operator()(const PointBatch &points) const
  {
    take_tangents(*this, points);
  }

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
    if (at_end > 0 && at_end + halfway > -0.4)
      result.length = search_root(
          [&](double t)
          {
            const auto kernel = [&](const PointBatch &points)
            { return PointTotals{{excess_slope(law, t, points)}}; };
            return t - 1 + integrate(kernel)[0] / step.curvature;
          });
    return result;
  }

  PointKernel control_integrals(double beta, double gamma)
  {
    return [law = ControlLaw(beta, gamma)](const PointBatch &points)
    { return integrate_control(law, points); };
  }
} // namespace mlqs::detail
