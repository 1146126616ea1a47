// The load source v.
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  void add_source(const Case &problem, const Points &points, Integrand &integrand)
  {
    integrand.load[Integrand::value] += points.evaluate(problem.equation.source);
  }
} // namespace mlqs::detail
