// The term c u v. It is symmetric, and indefinite where c is negative.
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  void add_reaction(const Case &problem, const Points &points, Integrand &integrand)
  {
    const PointValues c = points.evaluate(problem.equation.reaction);
    integrand.matrix[Integrand::value][Integrand::value] += c;
    integrand.traits.coercive &= c.smallest() >= 0;
  }
} // namespace mlqs::detail
