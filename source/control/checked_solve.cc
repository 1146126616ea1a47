#include "control/checked_solve.h"

#include "base/text.h"
#include "control/iteration.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {

    const char *const singular = "The problem is singular to working precision";
    const char *const remedy = ". Make a side Dirichlet, raise Reaction or Robin, move away from a "
                               "resonance, or lessen the contrast of the diffusion.";

    /// A rough solve that fails if the matrix has a mode which the preconditioner cannot reach.
    WeakestMode::Solve rough_solve(Preconditioning &preconditioning)
    {
      return [&preconditioning](const BalancedSystem &system, double *solution)
      {
        SolverSettings settings;
        settings.tolerance = 0.1;
        Observer silent;
        Iteration iteration(system, preconditioning, silent, solution, false);
        iteration.run(settings, Goal::residual);
        return iteration.report.residual < 0.5;
      };
    }

    /// Removes what error the residual hides in the weakest mode, and judges what is left.
    void check_weakest_mode(const BalancedSystem &system,
                            SolverSettings settings,
                            const WeakestMode &mode,
                            Iteration &iteration,
                            const double *solution)
    {
      SolveReport &report = iteration.report;
      const double promised = promised_tolerances * settings.tolerance;
      WeakestMode::Errors errors = mode.estimate_errors(system, solution, iteration.residual());
      for (unsigned int round = 0; round < 3 && report.converged && report.method != "direct" &&
                                   errors.of_residual > std::max(promised, errors.of_matrix);
           ++round)
      {
        const double floor = iteration.accepted_floor;
        settings.tolerance = std::max(report.residual * promised / errors.of_residual / 10, 1e-17);
        iteration.run(settings, Goal::residual_and_errors);
        iteration.accepted_floor = floor;
        errors = mode.estimate_errors(system, solution, iteration.residual());
      }

      const double error = errors.of_residual + errors.of_matrix;
      if (!(error < std::max(highest_useful_error, promised)))
      {
        report.converged = false;
        report.diagnosis = singular + (": the estimated error is " + to_text(error, 2)) +
                           " times the solution" + remedy;
      }
      else if (error > std::max(promised, least_error_to_tell))
        report.warnings.push_back("The problem is close to singular: the residual is small, but "
                                  "the relative error may be " +
                                  to_text(error, 1) + ".");
    }

    /// Iterates further if the control acts only where the adjoint is faint.
    void resolve_faint_control(const BalancedSystem &system,
                               SolverSettings settings,
                               Iteration &iteration,
                               const double *solution)
    {
      constexpr unsigned int most_rounds = 6;
      constexpr double fall_a_round = 0.01;
      const double promised = error_to_tell(settings.tolerance);
      const AdjointSizes sizes = adjoint_sizes(system, solution);
      double error =
          sizes.at_control > 0 ? iteration.adjoint_error * sizes.everywhere / sizes.at_control : 0;
      SolveReport &report = iteration.report;
      const double tolerance = settings.tolerance, floor = iteration.accepted_floor;
      for (unsigned int round = 0; round < most_rounds && error > promised && report.converged;
           ++round)
      {
        // What a round changes of f is the error before it.
        std::vector<double> change(solution, solution + system.size());
        settings.tolerance = fall_a_round * report.residual;
        iteration.run(settings, Goal::residual);
        add_multiple(change.data(), -1, solution, change.size());
        error = adjoint_sizes(system, change.data()).at_control /
                adjoint_sizes(system, solution).at_control;
      }
      iteration.accepted_floor = floor;
      report.converged = report.converged || report.residual <= std::max(tolerance, floor);
      if (report.converged)
        report.diagnosis.clear();
      if (report.converged && error > promised)
        report.warnings.push_back("The control hardly reaches the target, so f is close to zero, "
                                  "and its relative error may be " +
                                  to_text(std::min(error, 1.), 1) +
                                  ". Let it act nearer to where the target is observed.");
    }

    std::string round_off_warning(double error)
    {
      return "The control is so small beside the state that round-off may change it by " +
             to_text(std::min(error, 1.), 1) +
             " of its size. Measure u from a level near its values, such as the ambient "
             "temperature, or use fewer cells.";
    }

    void warn_of_early_end(Iteration &iteration, const SolverSettings &settings, Method method)
    {
      SolveReport &report = iteration.report;
      const std::string residual =
          "The residual " + to_text(report.residual, 2) + " is above the tolerance";
      if (method == Method::direct && report.residual > settings.tolerance)
        report.warnings.push_back(
            residual +
            ": 'Method = direct' gives an approximation. Set Method to auto to meet it.");
      else if (iteration.accepted_floor > 0 && report.residual > settings.tolerance)
        report.warnings.push_back(residual + " but at round-off's floor of " +
                                  to_text(iteration.accepted_floor, 2) +
                                  ": double precision can do no better.");
    }
  } // namespace

  SolveReport checked_solve(const BalancedSystem &system,
                            const SolverSettings &settings,
                            bool check_errors,
                            Preconditioning &preconditioning,
                            std::optional<WeakestMode> &weakest_mode,
                            Observer &observer,
                            double *state,
                            double *adjoint)
  {
    const Method method = preconditioning.plan().method;
    const Diagnosis diagnosis = preconditioning.plan().diagnosis;
    WorkVector solution(system.size());
    SolveReport report;
    if (const double norm = system.right_hand_side_norm(); norm == 0 || !std::isfinite(norm))
    {
      report.converged = norm == 0;
      report.residual = norm == 0 ? 0 : NAN;
      report.residual_history = {report.residual};
      report.diagnosis = norm == 0 ? "" : "The right-hand side is not finite: scale the data down.";
    }
    else
    {
      Iteration iteration(system, preconditioning, observer, solution.data(),
                          system.import_start(state, adjoint, solution.data()));
      iteration.report.method = to_string(method);
      iteration.run(settings, check_errors ? Goal::residual_and_errors : Goal::residual);
      const bool ended_early =
          iteration.report.converged && !iteration.errors_are_known && method != Method::direct;
      if (iteration.report.converged && check_errors &&
          (ended_early || iteration.accepted_floor > 0 || may_be_nearly_singular(diagnosis)))
      {
        if (!weakest_mode)
          weakest_mode.emplace(system, diagnosis, solution.data(), rough_solve(preconditioning));
        if (weakest_mode->is_found)
          check_weakest_mode(system, settings, *weakest_mode, iteration, solution.data());
        else
        {
          iteration.report.converged = false;
          iteration.report.diagnosis =
              singular + std::string(", or the preconditioner too weak to tell") + remedy;
        }
      }
      if (iteration.report.converged && check_errors && method != Method::direct &&
          system.matrix.n_fields() == 2)
      {
        if (!diagnosis.structure.equal_masses)
          resolve_faint_control(system, settings, iteration, solution.data());
        const double negligible = error_to_tell(settings.tolerance);
        if (const double error = rounding_error_of_control(
                system, diagnosis, solution.data(), negligible, rough_solve(preconditioning));
            error > negligible)
          iteration.report.warnings.push_back(round_off_warning(error));
      }
      if (ended_early && iteration.report.iterations >= settings.max_iterations)
        iteration.report.warnings.emplace_back(
            "The residual is small enough, but 'Maximum iterations' came before the error of each "
            "field was known to be.");
      if (iteration.report.converged)
        warn_of_early_end(iteration, settings, method);
      report = iteration.report;
    }

    if (!system.export_solution(solution.data(), state, adjoint) && report.converged)
    {
      report.converged = false;
      report.diagnosis = "The solution is too large for double precision: scale the data down.";
    }
    return report;
  }
} // namespace mlqs::detail
