// The term capacity (du/dt) v. Its matrix is symmetric and positive definite.
#include "base/failures.h"
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  void add_capacity(const Case &problem, const Points &points, Integrand &integrand)
  {
    const Formula &formula = problem.equation.capacity;
    const PointValues capacity = points.evaluate(formula);
    if (capacity.smallest() <= 0)
      if (const auto bad =
              points.find(pointwise([](double c) { return c <= 0 ? 1. : 0.; }, capacity)))
        throw InputError(formula.origin().message(
            "the capacity is not positive: it is " + to_text(capacity[*bad], 6) + " at " +
            points.describe(*bad, formula) + ", and must be above zero everywhere"));
    (problem.time->lumping ? integrand.load
                           : integrand.matrix[Integrand::value])[Integrand::value] +=
        capacity * (1 / problem.time->step_size());
  }
} // namespace mlqs::detail
