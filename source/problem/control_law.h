#pragma once

#include <algorithm>
#include <limits>

namespace mlqs::detail
{
  /// An absent bound is infinite.
  struct Bounds
  {
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
  };

  /// The optimal control at a point, as a function of the adjoint there: the f between the bounds
  /// that minimises beta f^2 + gamma |f| - lambda f.
  class ControlLaw
  {
  public:
    /// f = offset + slope lambda.
    struct Line
    {
      double offset;
      double slope;

      double operator()(double lambda) const { return offset + slope * lambda; }
    };

    ControlLaw(double beta, double gamma)
        : slope(1 / (2 * beta))
        , gamma(gamma)
    {
    }

    double operator()(double lambda, const Bounds &bounds) const
    {
      return std::clamp(slope * (lambda - std::clamp(lambda, -gamma, gamma)), bounds.lower,
                        bounds.upper);
    }

    /// The law is piecewise linear, and flat where the point is active.
    Line tangent(double lambda, const Bounds &bounds) const
    {
      const double threshold = std::clamp(lambda, -gamma, gamma);
      const double unbounded = slope * (lambda - threshold);
      if (unbounded < bounds.lower || bounds.lower == bounds.upper)
        return {bounds.lower, 0};
      if (unbounded > bounds.upper)
        return {bounds.upper, 0};
      if (unbounded == 0 && gamma > 0)
        return {0, 0};
      return {-slope * threshold, slope};
    }

    /// At an active point, the line to where the law comes nearest to `control`. Else the tangent.
    Line secant(double lambda, double control, const Bounds &bounds) const
    {
      const Line flat = tangent(lambda, bounds);
      if (gamma > 0 && control * flat.offset < 0)
        control = 0;
      control = std::clamp(control, bounds.lower, bounds.upper);
      const double run = lambda - control / slope -
                         (control > 0   ? gamma
                          : control < 0 ? -gamma
                                        : 0);
      if (flat.slope > 0 || run == 0)
        return flat;
      const double rise = std::clamp((flat.offset - control) / run, 0., slope);
      return {flat.offset - rise * lambda, rise};
    }

  private:
    double slope;
    double gamma;
  };
} // namespace mlqs::detail
