#include "solve/newton/newton.h"

#include "base/text.h"
#include "grid/line_loop.h"
#include "problem/control_law.h"
#include "solve/newton/barrier.h"
#include "solve/newton/tangents.h"
#include "solve/reporting.h"

#include <cmath>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    constexpr unsigned int max_steps = 200;

    /// For a linear solve that is unlikely to be the last.
    constexpr double loose_tolerance = 1e-3;

    /// The tangents give way to the barrier after this many steps that do not cut the error to a
    /// third. One that the line search cuts to a tenth counts twice.
    constexpr unsigned int usual_patience = 4;

    /// With a larger error than this, a solution at round-off's floor is not accepted.
    constexpr double largest_useful_error = 1e-2;

    class Newton
    {
    public:
      Newton(NewtonProblem &problem,
             const NewtonSettings &settings,
             Observer &observer,
             Iterate &iterate)
          : problem(problem)
          , settings(settings)
          , observer(observer)
          , iterate(iterate)
          , step{problem.zero(), {}, 0}
          , tangents{settings.beta, settings.gamma, settings.beta,
                     1e-6 * problem.anchoring_slope(settings.beta)}
      {
      }

      NewtonReport run()
      {
        if (settings.beta_of_start && follow_tangents_from_start())
          return report;
        iterate = problem.zero();
        error = 1;
        if (!settings.nonsmooth)
          follow_tangents();
        else if (hold_control())
        {
          const Scales scales = measure_scales();
          const bool is_hard = settings.beta_of_start || scales.hardness > 1e3;
          if (!follow_tangents(is_hard && last.defect > 1e-2 ? 0 : usual_patience))
            follow_central_path(scales);
        }
        if (!report.total.converged && report.total.diagnosis.empty())
          report.total.diagnosis = "Newton's method has not converged after " +
                                   std::to_string(report.steps) +
                                   " steps. Raise Beta or 'Tolerance', and check that a control "
                                   "within the bounds can satisfy the equation.";
        return report;
      }

    private:
      /// Typical sizes of the control and the adjoint, and the squared norm of the map from control
      /// to observation over beta. The tangents need about one more step for each factor of three.
      struct Scales
      {
        double control;
        double adjoint;
        double hardness;
      };

      bool follow_tangents_from_start()
      {
        Tangents kept = tangents;
        kept.beta_of_active_set = *settings.beta_of_start;
        error = *settings.beta_of_start == settings.beta ? 1e-2 : 1;
        // A start whose active set is far off gets one chance to recover.
        return step_with(kept, "") && follow_tangents(last.defect > 0.3 ? 1 : usual_patience);
      }

      /// A first step, with the control held at the value that it has for a zero adjoint.
      bool hold_control()
      {
        const double slope = problem.anchoring_slope(settings.beta);
        const auto held =
            [slope, law = ControlLaw(settings.beta, settings.gamma)](const PointBatch &points)
        {
          for (std::size_t i = 0; i < points.size; ++i)
          {
            points.offsets[i] = law(0, points.lower[i], points.upper[i]);
            points.slopes[i] = slope;
          }
        };
        const double first_misfit = problem.misfit_squared(iterate);
        double before = HUGE_VAL;
        // If that control meets the target, the misfit is all error of the linear solver.
        for (misfit = first_misfit; misfit < 1e-4 * before;)
        {
          if (!step_with(held, "control held, "))
            return false;
          before = std::exchange(misfit, problem.misfit_squared(iterate));
          if (misfit <= std::pow(settings.tolerance, 2) * first_misfit && before < first_misfit)
          {
            // No control is cheaper, so the misfit bounds the error.
            std::fill(iterate.adjoint.begin(), iterate.adjoint.end(), 0.);
            error = std::sqrt(misfit / first_misfit);
            break;
          }
        }
        return true;
      }

      Scales measure_scales() const
      {
        const auto kernel = [](const PointBatch &points)
        {
          PointTotals totals;
          for (std::size_t i = 0; i < points.size; ++i)
          {
            totals.sums[0] += points.weights[i];
            totals.sums[1] += points.weights[i] * points.adjoint[i] * points.adjoint[i];
            if (points.weights[i] > 0)
              totals.largest = std::max(totals.largest, points.upper[i] - points.lower[i]);
          }
          return totals;
        };
        const PointTotals totals = problem.visit(iterate.adjoint.data(), nullptr, kernel);
        const double gain = totals.sums[1] / misfit;
        const double adjoint =
            std::max(std::sqrt(totals.sums[1] / totals.sums[0]), 1e-3 * settings.gamma);
        const double control =
            adjoint / std::max(2 * settings.beta, std::isnormal(gain) ? gain : 0);
        return {std::min(control, totals.largest / 2), adjoint, gain / settings.beta};
      }

      /// Takes semismooth Newton steps while they do well. Returns whether the solve has ended.
      bool follow_tangents(unsigned int patience = usual_patience)
      {
        unsigned int n_poor_steps = 0;
        while (true)
        {
          linearize(tangents, settings.beta);
          if (has_ended())
            return true;
          if (n_poor_steps >= patience)
            return false;

          const double error_before = error;
          const double tolerance = tolerance_of_step();
          if (!solve(tolerance, error < 1e-2 && last_was_tangent && last.defect < 1e-3))
            return false;
          last = assess(problem, tangents, tangents, iterate.adjoint.data(), step, true);
          advance(tolerance, "");
          last_was_tangent = true;
          if (last.length < 0.1)
            n_poor_steps += 2;
          else if (!(error < 0.3 * error_before))
            ++n_poor_steps;
        }
      }

      /// Takes interior-point steps, and hands their active set to the tangents once it is clear.
      void follow_central_path(const Scales &scales)
      {
        if (!std::isnormal(scales.control * scales.adjoint))
          return;
        Barrier barrier(problem, settings.beta, settings.gamma, scales.control, scales.adjoint);
        const LinearLaw law = barrier.linear_law();
        double wanted_error = 1e-3;
        // Round-off can keep the defect from falling, so a tiny mu is reason enough to try.
        double least_progress = 1e-16;
        while (report.steps < max_steps && barrier.progress() > 1e-40)
        {
          error = 1;
          if (!step_with(law, "barrier " + to_text(barrier.progress(), 2) + ", ",
                         barrier.effective_beta()))
            return;
          barrier.advance(iterate.adjoint.data());
          const double distance = std::max(last.defect, 0.1 * state_change);
          if ((distance > wanted_error && barrier.progress() > least_progress) ||
              barrier.overshoot() > 1)
            continue;

          const Iterate on_path = iterate;
          error = distance;
          if (step_with(barrier.active_set_law(tangents.least_slope), "") && follow_tangents())
            return;
          iterate = on_path;
          wanted_error = distance / 100;
          least_progress = std::min(least_progress, 1e-4 * barrier.progress());
        }
      }

      /// Takes a full step. `kind` is for the log, and empty if the law stands for an active set.
      bool step_with(const LinearLaw &law, const std::string &kind, double beta = 0)
      {
        linearize(law, beta > 0 ? beta : settings.beta);
        const double tolerance = kind.empty() ? tolerance_of_step() : loose_tolerance;
        last_was_tangent = kind.empty();
        if (!solve(tolerance, false))
          return false;
        last = assess(problem, law, tangents, iterate.adjoint.data(), step, false);
        advance(tolerance, kind);
        return true;
      }

      void linearize(const LinearLaw &law, double beta)
      {
        norms = problem.linearize(iterate, law, beta);
        report.total.residual = norms.residual;
        report.total.residual_history.resize(report.steps);
        report.total.residual_history.push_back(norms.residual);
      }

      /// Enough to finish if that is within reach, and else no more than the next active set needs.
      double tolerance_of_step() const
      {
        const double to_finish =
            0.3 * std::min(settings.tolerance / norms.residual, accuracy() / error);
        const bool is_settled = !settings.nonsmooth ||
                                (report.steps > 0 && last.switched_share == 0) ||
                                last.free_share > 0.999;
        if (is_settled || (error < 1e-3 && to_finish > 1e-6))
          return std::clamp(to_finish, 1e-9, 10 * loose_tolerance);
        return error < 0.05 ? std::clamp(std::sqrt(to_finish), 1e-5, loose_tolerance)
                            : loose_tolerance;
      }

      bool solve(double tolerance, bool similar)
      {
        problem.solve(tolerance, similar, step);
        add_cost(report.total, step.report);
        ++report.steps;
        // A step that misses a tight tolerance still serves, and the next one makes up for it.
        const bool has_missed = !(step.report.residual <= tolerance);
        const bool serves =
            step.report.converged || (has_missed && step.report.residual <= loose_tolerance);
        // Any other warning is about the matrix, and holds for the solution if this step is the
        // last.
        report.total.warnings = has_missed ? std::vector<std::string>() : step.report.warnings;
        report.total.diagnosis = serves ? ""
                                        : "In Newton step " + std::to_string(report.steps) + ": " +
                                              step.report.diagnosis;
        return serves;
      }

      /// Moves the iterate, and estimates the relative error of u and f that is left.
      void advance(double tolerance, const std::string &kind)
      {
        add_multiple(iterate.state.data(), last.length, step.state.data(), step.state.size());
        add_multiple(iterate.adjoint.data(), last.length, step.adjoint.data(), step.adjoint.size());
        const double moved = problem.norm(step.state);
        state_change =
            moved > 0 ? moved / std::max({moved, problem.norm(iterate.state), problem.least_norm()})
                      : 0;

        // Of the step's change, a part is still to come: what the line search has cut, what the
        // linear solver has left, and what follows from the points that have switched. A small
        // defect does not rule that out, since a contrast can magnify it in the state.
        const double to_come = 1 - last.length + std::max(tolerance, step.report.residual) +
                               std::min(1., 10 * std::sqrt(last.switched_share));
        error = last.defect + to_come * std::max(last.change, state_change);
        if (settings.nonsmooth)
          observer.note("Newton step " + std::to_string(report.steps) + settings.label + ": " +
                        kind + to_text(100 * last.free_share, 3) + "% free, " +
                        std::to_string(step.report.iterations) +
                        (step.report.iterations == 1 ? " iteration" : " iterations") + ", length " +
                        to_text(last.length, 2) + ", error " + to_text(error, 2));
      }

      /// For the residual of the tangents, which is that of the nonlinear system.
      bool has_ended()
      {
        SolveReport &total = report.total;
        n_steps_at_floor = norms.residual <= norms.floor ? n_steps_at_floor + 1 : 0;
        const bool is_small = norms.residual <= settings.tolerance;
        total.converged =
            report.steps > 0 && (norms.residual == 0 || (is_small && error <= accuracy()));
        // A step from round-off's floor is all noise, and so shows the error that the floor causes.
        if (total.converged || n_steps_at_floor < 2)
          return total.converged || report.steps >= max_steps;

        const double noise = std::max(state_change, std::min(last.change + last.defect, 1.));
        total.converged =
            state_change <= largest_useful_error && norms.floor < largest_useful_error;
        if (!total.converged)
          total.diagnosis =
              "The problem is singular to working precision: round-off changes u by " +
              to_text(state_change, 2) +
              " of its size. Raise Beta, and check the reaction and the boundary conditions.";
        else if (!is_small || noise > 10 * accuracy())
          total.warnings.push_back("The residual " + to_text(norms.residual, 2) +
                                   " is at round-off's floor of " + to_text(norms.floor, 2) +
                                   ", where the relative error is about " +
                                   to_text(state_change, 1) + " in u and " + to_text(noise, 1) +
                                   " in f: double precision can do no better.");
        return true;
      }

      /// What is asked of the estimated error.
      double accuracy() const { return 10 * settings.tolerance; }

      NewtonProblem &problem;
      const NewtonSettings &settings;
      Observer &observer;
      Iterate &iterate;
      NewtonProblem::Step step;
      const Tangents tangents;
      NewtonReport report;

      ResidualNorms norms{};
      Assessment last;
      bool last_was_tangent = false;
      /// The squared misfit with the control held.
      double misfit = 0;
      double state_change = 1;
      /// The estimated relative error of u and f.
      double error = 1;
      unsigned int n_steps_at_floor = 0;
    };
  } // namespace

  NewtonReport solve_by_newton(NewtonProblem &problem,
                               const NewtonSettings &settings,
                               Observer &observer,
                               Iterate &iterate)
  {
    return Newton(problem, settings, observer, iterate).run();
  }
} // namespace mlqs::detail
