// The condition A grad u . n + robin u = flux. Its term robin u v is symmetric, and indefinite
// where the coefficient is negative.
#include "fem/terms.h"

namespace mlqs::detail
{
  void add_robin(const Case &problem, const Points &points, Integrand &integrand)
  {
    const PointValues robin = points.evaluate(problem.boundary.robin);
    integrand.matrix[Integrand::value][Integrand::value] += robin;
    integrand.traits.coercive &= robin.smallest() >= 0;
  }

  void add_flux(const Case &problem, const Points &points, Integrand &integrand)
  {
    integrand.load[Integrand::value] += points.evaluate(problem.boundary.flux);
  }
} // namespace mlqs::detail
