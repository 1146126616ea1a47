#include "solve/newton/newton.h"

#include "base/text.h"
#include "grid/line_loop.h"
#include "problem/control_law.h"
#include "solve/newton/barrier.h"
#include "solve/newton/convergence.h"
#include "solve/reporting.h"

#include <cmath>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    constexpr unsigned int max_steps = 200;

    /// The tangents give way to the barrier after this many steps that do not cut the error to this
    /// share.
    constexpr unsigned int usual_patience = 4;
    constexpr double good_contraction = 0.3;

    /// The tangents need about one more step for each factor of three in Barrier::Scales::hardness.
    /// Above this the barrier is quicker, unless the first step has left a smaller defect than
    /// that.
    constexpr double hardness_for_barrier = 1e3;
    constexpr double small_defect = 1e-2;

    /// Below this error and defect, the active set has nearly settled and the factor is kept.
    constexpr double error_to_keep_factor = 1e-2;
    constexpr double defect_to_keep_factor = 1e-3;

    /// The slope at active points, over NewtonProblem::anchoring_slope(): enough for a regular
    /// system, and too little to slow the convergence.
    constexpr double least_slope_share = 1e-6;

    /// A misfit that falls by this factor was mostly the error of the linear solver.
    constexpr double misfit_of_solver = 1e-4;

    /// The barrier hands its active set to the tangents at this defect. Round-off can keep the
    /// defect from falling, so this small a mu is reason enough too. After a failure, both must
    /// fall further.
    constexpr double defect_to_hand_over = 1e-3, defect_after_failure = 1e-2;
    constexpr double mu_to_hand_over = 1e-16, mu_after_failure = 1e-4;
    constexpr double smallest_mu = 1e-40;

    enum class StepKind
    {
      tangent,
      control_held,
      barrier
    };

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
                     least_slope_share * problem.anchoring_slope(settings.beta)}
          , convergence(settings.tolerance)
      {
      }

      NewtonReport run()
      {
        if (settings.beta_of_start && follow_tangents_from_start())
          return report;
        iterate = problem.zero();
        convergence.error = 1;
        if (!settings.nonsmooth)
          follow_tangents();
        else if (hold_control())
        {
          const Barrier::Scales scales(problem, iterate.adjoint.data(), misfit, settings.beta,
                                       settings.gamma);
          const bool is_hard = settings.beta_of_start || scales.hardness > hardness_for_barrier;
          if (!follow_tangents(is_hard && convergence.last->defect > small_defect ? 0
                                                                                  : usual_patience))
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
      bool follow_tangents_from_start()
      {
        Tangents kept = tangents;
        kept.beta_of_active_set = *settings.beta_of_start;
        return step_with(kept, StepKind::tangent) && follow_tangents();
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
        for (misfit = first_misfit; misfit < misfit_of_solver * before;)
        {
          if (!step_with(held, StepKind::control_held))
            return false;
          before = std::exchange(misfit, problem.misfit_squared(iterate));
          if (misfit <= std::pow(settings.tolerance, 2) * first_misfit && before < first_misfit)
          {
            // No control is cheaper, so the misfit bounds the error.
            std::fill(iterate.adjoint.begin(), iterate.adjoint.end(), 0.);
            convergence.set_error(std::sqrt(misfit / first_misfit));
            break;
          }
        }
        return true;
      }

      /// Takes semismooth Newton steps while they do well. Returns whether the solve has ended.
      bool follow_tangents(unsigned int patience = usual_patience)
      {
        for (unsigned int n_poor_steps = 0;;)
        {
          const ResidualNorms norms = linearize(tangents, settings.beta);
          if (convergence.has_ended(norms, report.total) || report.steps >= max_steps)
            return true;
          if (n_poor_steps >= patience)
            return false;

          const double error_before = convergence.error;
          NewtonProblem::Request request =
              convergence.request_for_step(norms.residual, !settings.nonsmooth);
          request.is_similar = error_before < error_to_keep_factor &&
                               last_kind == StepKind::tangent &&
                               convergence.last->defect < defect_to_keep_factor;
          if (!solve(request))
            return false;
          advance(assess(problem, tangents, tangents, iterate.adjoint.data(), step, true), request,
                  StepKind::tangent);
          n_poor_steps += convergence.error < good_contraction * error_before ? 0 : 1;
        }
      }

      /// Takes interior-point steps, and hands their active set to the tangents once it is clear.
      void follow_central_path(const Barrier::Scales &scales)
      {
        if (!std::isnormal(scales.control * scales.adjoint))
          return;
        barrier.emplace(problem, settings.beta, settings.gamma, scales);
        double wanted_defect = defect_to_hand_over;
        double wanted_mu = mu_to_hand_over;
        while (report.steps < max_steps && barrier->progress() > smallest_mu &&
               step_with(barrier->linear_law(), StepKind::barrier))
        {
          barrier->advance(iterate.adjoint.data());
          const double defect = convergence.last->defect;
          if (defect > wanted_defect && barrier->progress() > wanted_mu)
            continue;

          const Iterate on_path = iterate;
          convergence.error = defect;
          if (step_with(barrier->active_set_law(tangents.least_slope), StepKind::tangent) &&
              follow_tangents())
            return;
          iterate = on_path;
          wanted_defect = defect_after_failure * defect;
          wanted_mu = std::min(wanted_mu, mu_after_failure * barrier->progress());
        }
      }

      /// Takes a full step.
      bool step_with(const LinearLaw &law, StepKind kind)
      {
        const double residual =
            linearize(law, kind == StepKind::barrier ? barrier->effective_beta() : settings.beta)
                .residual;
        const NewtonProblem::Request request =
            kind == StepKind::tangent ? convergence.request_for_step(residual, !settings.nonsmooth)
                                      : NewtonProblem::Request{NewtonConvergence::loose_tolerance,
                                                               kind == StepKind::control_held};
        if (!solve(request))
          return false;
        advance(assess(problem, law, tangents, iterate.adjoint.data(), step, false), request, kind);
        return true;
      }

      ResidualNorms linearize(const LinearLaw &law, double beta)
      {
        const ResidualNorms norms = problem.linearize(iterate, law, beta);
        report.total.residual = norms.residual;
        report.total.residual_history.resize(report.steps);
        report.total.residual_history.push_back(norms.residual);
        return norms;
      }

      bool solve(const NewtonProblem::Request &request)
      {
        problem.solve(request, step);
        add_cost(report.total, step.report);
        ++report.steps;
        // A step that misses a tight tolerance still serves, and the next one makes up for it.
        const bool has_missed = !(step.report.residual <= request.tolerance);
        const bool serves =
            step.report.converged ||
            (has_missed && step.report.residual <= NewtonConvergence::loose_tolerance);
        // Any other warning is about the matrix, and holds for the solution if this step is the
        // last.
        report.total.warnings = has_missed ? std::vector<std::string>() : step.report.warnings;
        report.total.diagnosis = serves ? ""
                                        : "In Newton step " + std::to_string(report.steps) + ": " +
                                              step.report.diagnosis;
        return serves;
      }

      void
      advance(const Assessment &assessment, const NewtonProblem::Request &request, StepKind kind)
      {
        add_multiple(iterate.state.data(), assessment.length, step.state.data(), step.state.size());
        add_multiple(iterate.adjoint.data(), assessment.length, step.adjoint.data(),
                     step.adjoint.size());
        const double moved = problem.norm(step.state);
        convergence.record(assessment,
                           moved > 0 ? moved / std::max(moved, problem.scale_of(iterate.state)) : 0,
                           std::max(request.tolerance, step.report.residual), request.may_finish);
        last_kind = kind;
        if (settings.nonsmooth)
          observer.note(describe(assessment, kind));
      }

      std::string describe(const Assessment &assessment, StepKind kind) const
      {
        const unsigned int iterations = step.report.iterations;
        return "Newton step " + std::to_string(report.steps) + settings.label + ": " +
               (kind == StepKind::barrier ? "barrier " + to_text(barrier->progress(), 2) + ", "
                : kind == StepKind::control_held ? "control held, "
                                                 : "") +
               to_text(100 * assessment.free_share, 3) + "% free, " + std::to_string(iterations) +
               (iterations == 1 ? " iteration" : " iterations") + ", length " +
               to_text(assessment.length, 2) + ", error " + to_text(convergence.error, 2);
      }

      NewtonProblem &problem;
      const NewtonSettings &settings;
      Observer &observer;
      Iterate &iterate;
      NewtonProblem::Step step;
      const Tangents tangents;
      NewtonConvergence convergence;
      std::optional<Barrier> barrier;
      NewtonReport report;
      std::optional<StepKind> last_kind;
      /// The squared misfit with the control held.
      double misfit = 0;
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
