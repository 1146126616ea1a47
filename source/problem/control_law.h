#pragma once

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
  /// that minimises beta f^2 + gamma |f| - lambda f. It has no branches, so loops over it
  /// vectorise.
  class ControlLaw
  {
  public:
    ControlLaw(double beta, double gamma)
        : slope(1 / (2 * beta))
        , gamma(gamma)
    {
    }

    double operator()(double lambda, double lower, double upper) const
    {
      return clamp(slope * (lambda - threshold(lambda)), lower, upper);
    }

    double operator()(double lambda, const Bounds &bounds) const
    {
      return (*this)(lambda, bounds.lower, bounds.upper);
    }

    /// The part of lambda that the price of |f| takes away.
    double threshold(double lambda) const { return clamp(lambda, -gamma, gamma); }

    /// The control is neither held at a bound nor at zero: it follows the adjoint.
    bool is_free(double lambda, double lower, double upper) const
    {
      const double unbounded = slope * (lambda - threshold(lambda));
      const double above_lower = unbounded - lower;
      const double below_upper = upper - unbounded;
      const double beyond_price = (lambda < 0 ? -lambda : lambda) - gamma;
      return least(least(above_lower, below_upper), lower < upper ? beyond_price : -1) >= 0;
    }

  private:
    static double least(double a, double b) { return a < b ? a : b; }

    static double clamp(double value, double lower, double upper)
    {
      return least(value > lower ? value : lower, upper);
    }

    double slope;
    double gamma;
  };
} // namespace mlqs::detail
