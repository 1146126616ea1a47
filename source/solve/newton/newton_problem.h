#pragma once

#include <mlqs/control/solve_report.h>

#include "control/optimality_system.h"
#include "fem/control_points.h"

namespace mlqs::detail
{
  /// The unknowns of an optimality system on this rank, or a change of them.
  struct Iterate
  {
    std::vector<double> state;
    std::vector<double> adjoint;
  };

  /**
   * An optimality system that is linear but for the control law, as Newton's method sees it.
   *
   * The control is a field with values at quadrature points, or a list of amplitudes; steady or in
   * time; on one rank or many. All members are collective.
   */
  class NewtonProblem
  {
  public:
    virtual ~NewtonProblem() = default;

    virtual Iterate zero() const = 0;
    virtual std::size_t n_points() const = 0;

    /// Runs the kernel once on each point of this rank. `step` may be null.
    virtual PointTotals
    visit(const double *adjoint, const double *step, const PointKernel &kernel) const = 0;

    /// Replaces the control law by a linear one, whose slopes are about 1 / (2 beta) or less, and
    /// returns the residual of that system at the iterate.
    virtual ResidualNorms linearize(const Iterate &iterate, const LinearLaw &law, double beta) = 0;

    struct Step : Iterate
    {
      SolveReport report;
      /// The second derivative of the dual objective along the step, under the linear law.
      double curvature = 0;
    };

    struct Request
    {
      double tolerance;
      /// The step may be the last, so its errors count, and not its residual alone.
      bool may_finish = true;
      /// The system is so close to the last one that its factor may serve.
      bool is_similar = false;
    };

    /// Finds the step that cancels this residual.
    virtual void solve(const Request &request, Step &step) = 0;

    /// Twice the part of the objective that measures the state, in the units of the weights.
    virtual double misfit_squared(const Iterate &iterate) const = 0;

    virtual double norm(const std::vector<double> &state) const = 0;

    /// What the error of this state is measured against.
    virtual double scale_of(const std::vector<double> &state) const = 0;

    /// Bounds or sparsity can hold u at zero, and do so only up to the round-off of the target.
    static constexpr double least_share_of_target = 1e-7;

    /// Zero, unless the equation is singular or nearly so without a control that responds to the
    /// adjoint. Then it is a slope at which the control begins to move the state.
    virtual double anchoring_slope(double beta) const = 0;
  };
} // namespace mlqs::detail
