#include "fem/misfit.h"

#include "base/failures.h"

namespace mlqs::detail
{
  PointValues Misfit::weight_at(const Points &points) const
  {
    PointValues values = points.evaluate(weight);
    if (values.smallest() < 0)
      if (const auto bad = points.find(pointwise([](double w) { return std::min(w, 0.); }, values)))
        throw InputError(weight.origin().message(
            "the weight is negative: it is " + to_text(values[*bad], 6) + " at " +
            points.describe(*bad, weight) + ", and must be zero or more everywhere"));
    return values;
  }

  Form Misfit::mass_form() const
  {
    return [*this](const Points &points, Integrand &integrand)
    { integrand.matrix[Integrand::value][Integrand::value] += weight_at(points); };
  }

  Form Misfit::target_form() const
  {
    return [*this](const Points &points, Integrand &integrand)
    {
      const PointValues w = weight_at(points);
      integrand.load[Integrand::value] += w * points.evaluate_state(target, w);
    };
  }

  double Misfit::integral(const Points &points, const Field &state) const
  {
    const PointValues w = weight_at(points);
    if (!w.any_nonzero())
      return 0;
    const PointValues difference = points.interpolate(state) - points.evaluate_state(target, w);
    return points.integral(w * difference * difference);
  }
} // namespace mlqs::detail
