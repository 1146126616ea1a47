#pragma once

#include "fem/discrete_problem.h"

namespace mlqs::detail
{
  /// The control law, replaced by a straight line at each point. Its slopes make the control mass
  /// matrix of a Newton step, and its offsets add to the load.
  class ActiveSetModel
  {
  public:
    using Vector = dealii::Vector<double>;

    /// How well the lines foretold a step. Sizes are L2 norms relative to that of the control.
    struct Assessment
    {
      /// The distance between the lines and the law after the full step.
      double defect;
      /// The change of the control along the lines.
      double change;
      /// The part of the step to take.
      double length;
    };

    explicit ActiveSetModel(const DiscreteProblem &problem);

    /// Holds the control at the value that it has for a zero adjoint.
    void fix_control(double new_beta, const Vector &adjoint);

    /// Keeps the active set that `adjoint` has for `old_beta`. If both are equal, these are
    /// Newton's tangents.
    void take_tangents(double old_beta, double new_beta, const Vector &adjoint);

    /// As the tangents, but an active point where the present lines put the control elsewhere at
    /// `trial_adjoint` gets the secant to that control. This damps points that leap between bounds.
    void take_secants(double new_beta, const Vector &adjoint, const Vector &trial_adjoint);

    ControlSystem system() const { return system(target(), load); }
    ControlSystem system(const Vector &other_target, const Vector &other_load) const;

    /// The step must solve system(). The search minimises the dual objective along it.
    Assessment assess(const Vector &adjoint,
                      const Vector &state_step,
                      const Vector &adjoint_step,
                      bool search) const;

    /// The share of the control's domain that is not active. Secants count in part.
    double free_share() const { return share; }

    /// From the sizes of the matrices: the beta below which the control moves the smooth modes of
    /// the state, the constant one aside.
    double natural_beta() const { return beta_scale; }

  private:
    const Vector &target() const { return problem.control_system(beta).target; }
    void assemble(const Vector &adjoint);
    void tilt_all_lines(const Vector &adjoint);

    const DiscreteProblem &problem;
    const PointwiseControl &points;
    double measure = 0;
    double beta_scale = 0;
    bool nearly_floating = false;

    double beta = 0;
    double share = 0;
    unsigned int n_tilts = 0;
    std::vector<ControlLaw::Line> lines;
    dealii::SparseMatrix<double> control_mass;
    Vector load;
  };
} // namespace mlqs::detail
