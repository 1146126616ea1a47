#pragma once

#include "control/balanced_system.h"

namespace mlqs::detail
{
  /// With equal mass matrices, eliminating the state leaves S lambda = K M^-1 b - d, where
  /// S = s^2 M + K M^-1 K^T. This applies S without forming it.
  class SchurComplement
  {
  public:
    explicit SchurComplement(const BalancedSystem &system);

    void multiply(const double *source, double *result) const;

    /// The right-hand side for S, from one of the balanced system.
    void reduce(const double *balanced, double *result) const;

    /// The solution of the balanced system with this right-hand side, from the solution for S.
    void recover(const double *balanced, const double *adjoint, double *result) const;

    /// Close to the inverse of M, symmetric and positive definite.
    const ApproximateInverse &mass_inverse() const { return mass_factor; }

  private:
    /// Accurate to round-off, in place.
    void solve_with_mass(double *vector) const;

    std::size_t size;
    double s;
    LinearMap stiffness;
    LinearMap stiffness_transposed;
    LinearMap mass;
    ApproximateInverse mass_factor;
  };
} // namespace mlqs::detail
