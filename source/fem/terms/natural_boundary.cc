// The condition A grad u . n + robin u = flux. Its term robin u v is symmetric, and indefinite
// where the coefficient is negative.
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  PointValues natural_at(const Case::Boundary &boundary, const Points &points)
  {
    return boundary.natural_sides[*points.side]
               ? 1
               : indicator(points.evaluate(boundary.natural_region));
  }

  void add_robin(const Case &problem, const Points &points, Integrand &integrand)
  {
    const PointValues natural = natural_at(problem.boundary, points);
    const PointValues robin = natural * points.evaluate(problem.boundary.robin, natural);
    integrand.matrix[Integrand::value][Integrand::value] += robin;
    integrand.traits.coercive &= robin.smallest() >= 0;
  }

  void add_flux(const Case &problem, const Points &points, Integrand &integrand)
  {
    const PointValues natural = natural_at(problem.boundary, points);
    integrand.load[Integrand::value] += natural * points.evaluate(problem.boundary.flux, natural);
  }
} // namespace mlqs::detail
