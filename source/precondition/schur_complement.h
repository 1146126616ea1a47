#pragma once

#include "precondition/factors.h"

namespace mlqs::detail
{
  /// With equal mass matrices, eliminating the state leaves S lambda = K M^-1 b - d, where
  /// S = s^2 M + K M^-1 K^T. This applies S without forming it.
  class SchurComplement
  {
  public:
    SchurComplement(const BalancedOperator &system, const PreconditionerPlan &plan);

    void multiply(const double *source, double *result) const;

    /// The right-hand side for S, from one of the balanced system.
    void reduce(const double *balanced, double *result) const;

    /// The solution of the balanced system with this right-hand side, from the solution for S.
    void recover(const double *balanced, const double *adjoint, double *result) const;

    std::size_t bytes() const { return mass_factor.bytes; }

  private:
    /// Accurate to round-off, in place.
    void solve_with_mass(double *vector) const;

    std::size_t size;
    double s;
    unsigned int n_threads;
    SharedMatrix stiffness;
    SharedMatrix mass;
    ApproximateInverse mass_factor;
  };
} // namespace mlqs::detail
