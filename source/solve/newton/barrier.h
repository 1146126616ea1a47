#pragma once

#include "base/memory.h"
#include "solve/newton/newton_problem.h"

namespace mlqs::detail
{
  /**
   * A primal-dual interior-point method, point by point. It finds the active set where Newton's
   * tangents would move it by a cell a step.
   *
   * With sparsity the control is the sum of a positive and a negative part, each with a linear
   * price; without, it is one part. Each bound of a part has a slack s and a multiplier z. After
   * every step they are put back on the curve s z = mu, so one number a bound describes them: the
   * ratio z / s. For given ratios, the control law is linear.
   */
  class Barrier
  {
  public:
    /// Typical sizes of the control and the adjoint, which the slacks and multipliers start from.
    struct Scales
    {
      /// From a solution with the control held. Collective.
      Scales(const NewtonProblem &problem,
             const double *held_adjoint,
             double misfit_squared,
             double beta,
             double gamma);

      double control;
      double adjoint;
      /// The squared norm of the map from control to observation, over beta.
      double hardness;
    };

    Barrier(const NewtonProblem &problem, double beta, double gamma, const Scales &scales);

    /// The law of the next step, which aims at a smaller mu.
    LinearLaw linear_law() const;

    /// The beta that the slopes of that law amount to.
    double effective_beta() const { return 1 / (2 * mean_slope); }

    /// Takes the adjoint that has solved the system with linear_law().
    void advance(const double *adjoint);

    /// Holds the control at each bound whose z / s has grown in the last step.
    LinearLaw active_set_law(double least_slope) const;

    /// Mu, relative to its first value.
    double progress() const { return mu / first_mu; }

    struct Part;

  private:
    unsigned int n_parts() const { return gamma > 0 ? 2 : 1; }
    Part part(unsigned int index, const PointBatch &points) const;

    const NewtonProblem &problem;
    const double beta;
    const double gamma;
    const double first_mu;
    /// The square root of z / s at the start.
    const double unit;
    double mu;
    /// The next step aims at this share of mu.
    double reduction;

    double mean_slope;

    /// For the lower and upper bound of each part, at each point: the square root of z / s
    /// in units of `unit`, negated if it has just fallen. Pages that are never touched, as for an
    /// absent bound, take no memory.
    Pages roots;
  };
} // namespace mlqs::detail
