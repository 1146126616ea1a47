// The term (b . grad u) v, which is not symmetric, and the diffusion that stabilises it.
#include "fem/terms/terms.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Adds delta (b . grad u) (b . grad v) wherever the mesh Peclet number is above one.
    void add_streamline_diffusion(const Points &points, const PointVector &b, Integrand &integrand)
    {
      // The cells that the flow crosses in unit time, along each direction of the mesh.
      const PointVector crossings = points.inverse_jacobian() * b;
      const PointValues peclet = pointwise(
          [](double speed_squared, double b_a_b, double crossings_squared)
          {
            return std::isnormal(speed_squared) ? speed_squared / (2 * (b_a_b / speed_squared) *
                                                                   std::sqrt(crossings_squared))
                                                : 0;
          },
          points.present * dot(b, b), dot(b, integrand.diffusion() * b), dot(crossings, crossings));
      const double largest = -(-1 * peclet).smallest();
      if (largest <= 1)
        return;
      integrand.traits.peclet = std::max(integrand.traits.peclet, largest);

      const PointValues delta = pointwise(
          [](double pe, double x, double y, double z) {
            return pe > 1 ? (1 - 1 / pe) / (2 * std::max({std::abs(x), std::abs(y), std::abs(z)}))
                          : 0;
          },
          peclet, crossings[0], crossings[1], crossings[2]);
      for (unsigned int i = 0; i < points.dimension; ++i)
        for (unsigned int j = 0; j < points.dimension; ++j)
          integrand.matrix[i][j] += delta * (b[i] * b[j]);
    }
  } // namespace

  void add_convection(const Case &problem, const Points &points, Integrand &integrand)
  {
    PointVector b;
    for (unsigned int d = 0; d < points.dimension; ++d)
      b[d] = points.evaluate(problem.equation.convection[d]);
    if (!b[0].any_nonzero() && !b[1].any_nonzero() && !b[2].any_nonzero())
      return;

    integrand.traits.symmetric = false;
    for (unsigned int d = 0; d < points.dimension; ++d)
      integrand.matrix[Integrand::value][d] += b[d];
    if (problem.equation.stabilize)
      add_streamline_diffusion(points, b, integrand);
  }
} // namespace mlqs::detail
