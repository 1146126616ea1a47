#pragma once

#include "control/balanced_system.h"
#include "grid/work_vector.h"
#include "precondition/diagnosis.h"

namespace mlqs::detail
{
  /// Whether the matrix may be so close to singular that a preconditioner overlooks a mode. An
  /// iteration then seems to converge while that mode stays wrong.
  bool may_be_nearly_singular(const Diagnosis &diagnosis);

  /// The solution of A w = g for a g that excites the modes on which A is weakest, so that w
  /// consists of these. It tells how much error a small residual can hide.
  class WeakestMode
  {
  public:
    /// Solves for a load and a target, from zero. Returns whether it found a rough solution.
    using Solve = std::function<bool(const BalancedSystem &system, double *solution)>;

    /// `solution` is that of a solve with this matrix.
    WeakestMode(const BalancedSystem &system,
                const Diagnosis &diagnosis,
                const double *solution,
                const Solve &solve);

    /// If not, the matrix is singular as far as the solver can tell.
    bool is_found;

    /// Relative to the solution.
    struct Errors
    {
      /// More iterations may remove this one.
      double of_residual;

      /// What the rounding of the matrix's entries causes.
      double of_matrix;
    };

    Errors estimate_errors(const BalancedSystem &system,
                           const double *solution,
                           const double *residual) const;

  private:
    WorkVector mode;

    /// The norm of w over the sum of |w_i g_i|. Times w . r, this is the error for a residual r.
    double gain = 0;
  };

  /**
   * The relative error of the adjoint, and so of f, that rounding the matrix causes: the adjoint of
   * A^-1 (epsilon / 2) diag(A) x. It matters where u is so much larger that its rounding outweighs
   * the control, and is zero without a solve elsewhere.
   */
  double rounding_error_of_control(const BalancedSystem &system,
                                   const Diagnosis &diagnosis,
                                   const double *solution,
                                   double negligible,
                                   const WeakestMode::Solve &solve);

  /// Root mean squares.
  struct AdjointSizes
  {
    double everywhere = 0;
    double at_control = 0;
  };

  AdjointSizes adjoint_sizes(const BalancedSystem &system, const double *solution);
} // namespace mlqs::detail
