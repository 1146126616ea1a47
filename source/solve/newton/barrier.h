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
   * stiffness z / s of a spring that holds the control off that bound. With the springs, the
   * control law is linear.
   */
  class Barrier
  {
  public:
    /// Starts from slacks and multipliers of these sizes.
    Barrier(const NewtonProblem &problem,
            double beta,
            double gamma,
            double control_size,
            double adjoint_size);

    /// The law of the next step, which aims at a smaller mu.
    LinearLaw linear_law() const;

    /// The beta that the slopes of that law amount to.
    double effective_beta() const { return 1 / (2 * mean_slope); }

    /// Takes the adjoint that has solved the system with linear_law().
    void advance(const double *adjoint);

    /// Holds the control at each bound whose spring has stiffened in the last step.
    LinearLaw active_set_law(double least_slope) const;

    /// Mu, relative to its first value.
    double progress() const { return mu / first_mu; }

    /// How far the last step has gone beyond a bound, in units of the slack before.
    double overshoot() const { return last_overshoot; }

    struct Part;

  private:
    unsigned int n_parts() const { return gamma > 0 ? 2 : 1; }
    Part part(unsigned int index, const PointBatch &points) const;

    const NewtonProblem &problem;
    const double beta;
    const double gamma;
    const double first_mu;
    /// The square root of the stiffness at the start.
    const double unit;
    double mu;
    /// The next step aims at this share of mu.
    double reduction;
    double last_overshoot = 0;
    double mean_slope;

    /// For the lower and upper bound of each part, at each point: the square root of the stiffness
    /// in units of `unit`, negated if it has just fallen. Pages that are never touched, as for an
    /// absent bound, take no memory.
    Pages springs;
  };
} // namespace mlqs::detail
