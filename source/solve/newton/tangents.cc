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

  } // namespace

  void Tangents::operator()(const PointBatch &points) const
  {
    take_tangents(*this, points);
  }

  PointKernel control_integrals(double beta, double gamma)
  {
    return [law = ControlLaw(beta, gamma)](const PointBatch &points)
    { return integrate_control(law, points); };
  }
} // namespace mlqs::detail
