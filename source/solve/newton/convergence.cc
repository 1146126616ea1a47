#include "solve/newton/convergence.h"

#include "base/text.h"
#include "control/stopping_rule.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Points that have switched change the solution by about this times the root of their share.
    constexpr double effect_of_switching = 10;

    /// A step that is to finish aims at this share of what is allowed.
    constexpr double finishing_margin = 0.3;

    /// Below this error, a step tries to finish even if the active set may still move, unless that
    /// needs a tighter solve than this.
    constexpr double nearly_solved = 1e-3;
    constexpr double tightest_gamble = 1e-6;

    /// With this share of free points, the few others do not count.
    constexpr double nearly_all_free = 0.999;

    /// One solve gives no more digits than this, and fewer than that make no Newton step.
    constexpr double tightest_tolerance = 1e-9;
    constexpr double loosest_tolerance = 1e-2;
  } // namespace

  void NewtonConvergence::record(const Assessment &step,
                                 double change_of_state,
                                 double linear_error,
                                 bool is_verified)
  {
    // error = defect + (cut by the line search + left by the solve + due to switching) * change.
    // A small defect does not rule out the last, since a contrast can magnify it in the state.
    last = step;
    state_change = change_of_state;
    const double to_come = 1 - step.length + linear_error +
                           std::min(1., effect_of_switching * std::sqrt(step.switched_share));
    error = step.defect + to_come * std::max(step.change, state_change);
    sure_error = is_verified ? error : error + std::max(step.change, state_change);
  }

  double NewtonConvergence::accuracy() const
  {
    return error_allowance * tolerance;
  }

  NewtonProblem::Request NewtonConvergence::request_for_step(double residual, bool is_linear) const
  {
    const double to_finish = finishing_margin * std::min(tolerance / residual, accuracy() / error);
    const bool is_settled =
        is_linear || (last && (last->switched_share == 0 || last->free_share > nearly_all_free));
    if (is_settled || (error < nearly_solved && to_finish > tightest_gamble))
      return {std::clamp(to_finish, tightest_tolerance, loosest_tolerance)};
    return {loose_tolerance, false};
  }

  bool NewtonConvergence::has_ended(const ResidualNorms &norms, SolveReport &report)
  {
    n_steps_at_floor = norms.residual <= norms.floor ? n_steps_at_floor + 1 : 0;
    const bool is_small = norms.residual <= tolerance;
    report.converged = last && (norms.residual == 0 || (is_small && sure_error <= accuracy()));
    // A step from round-off's floor is all noise, and so shows the error that the floor causes.
    if (report.converged || n_steps_at_floor < 2 || !last)
      return report.converged;

    const double noise = std::max(state_change, std::min(last->change + last->defect, 1.));
    report.converged = state_change <= highest_useful_error && norms.floor < highest_useful_error;
    if (!report.converged)
      report.diagnosis =
          "The problem is singular to working precision: round-off changes u by " +
          to_text(state_change, 2) +
          " of its size. Raise Beta, and check the reaction and the boundary conditions.";
    else if (!is_small || noise > promised_tolerances * tolerance)
      report.warnings.push_back("The residual " + to_text(norms.residual, 2) +
                                " is at round-off's floor of " + to_text(norms.floor, 2) +
                                ", where the relative error is about " + to_text(state_change, 1) +
                                " in u and " + to_text(noise, 1) +
                                " in f: double precision can do no better.");
    return true;
  }
} // namespace mlqs::detail
