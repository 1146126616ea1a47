#pragma once

#include "fem/integrand.h"
#include "fem/quadrature.h"

namespace mlqs::detail
{
  /// The integral of weight (u - target)^2. The target is looked at only where the weight is not
  /// zero.
  struct Misfit
  {
    const Formula &weight;
    const Formula &target;
    Support support;

    /// weight u v
    void add_mass(const Points &points, Integrand &integrand) const;

    /// weight target v
    void add_target(const Points &points, Integrand &integrand) const;

    /// Sums the squares at the quadrature points. The same number from the mass matrix would be a
    /// difference of terms that can be far larger.
    double integral(const Points &points, const Field &state) const;

  private:
    /// Throws InputError where it is negative.
    PointValues weight_at(const Points &points) const;
  };
} // namespace mlqs::detail
