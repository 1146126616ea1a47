#include "solve/case_solver.h"

#include "base/failures.h"
#include "base/text.h"

#include <cmath>

namespace mlqs::detail
{
  void check_solver(const Case &problem, const ProblemStructure &structure)
  {
    if (const std::string reason = reason_to_refuse(problem.solver, structure); !reason.empty())
      throw InputError(problem.solver_origin.message(
          (problem.is_control && !structure.control
               ? "with actuators, the solver is that of a forward problem. "
               : "") +
          reason));
  }

  void check_balance(const Case &problem,
                     const DiscreteStep &step,
                     const std::vector<double> &weights,
                     const Bounds &range)
  {
    const Ranks &ranks = *step.matrices.stiffness->grid.ranks;
    const double needed = -dot(ranks, weights, *step.load);
    double gross = 0;
    for (std::size_t node = 0; node < weights.size(); ++node)
      gross += std::abs(weights[node] * (*step.load)[node]);
    // With convection the weights come from an iteration.
    const double rounding = (step.structure.symmetric ? 1e-12 : 1e-8) * ranks.total(gross);
    if (range.lower - rounding <= needed && needed <= range.upper + rounding)
      return;

    const Case::Control &control = problem.control;
    const auto &bound = needed < range.lower ? control.lower_bound : control.upper_bound;
    const auto &bounds = needed < range.lower ? control.lower_amplitudes : control.upper_amplitudes;
    const Origin &origin = bound             ? bound->origin()
                           : !bounds.empty() ? bounds.front().origin()
                                             : problem.boundary.natural_sides_origin;
    throw InputError(origin.message(
        std::string("no control within the bounds gives a steady state: with only Neumann sides "
                    "and no reaction, f") +
        (step.structure.symmetric ? "" : ", weighted by where the flow takes it,") +
        " must integrate to " + to_text(needed, 6) + ", but the " +
        (control.n_amplitudes() > 0 ? "actuators" : "bounds") + " allow " +
        to_text(range.lower, 6) + " to " + to_text(range.upper, 6)));
  }

  MisfitSum::MisfitSum(const SolveContext &context)
      : context(context)
      , duration(context.problem.time ? context.problem.time->step_size() : 1)
      , sensor_states(context.problem.objective.sensors.size())
  {
  }

  void MisfitSum::add(std::size_t step, const double *state)
  {
    sum += context.discrete.misfit_squared(step, state);
    if (context.problem.time && step == context.problem.time->steps)
    {
      const std::vector<double> zeros(
          std::max(context.discrete.grid().n_nodes(), context.problem.control.n_amplitudes()));
      const StepSolution uncontrolled{state, zeros.data(), 1,
                                      context.problem.control.n_amplitudes() > 0 ? zeros.data()
                                                                                 : nullptr};
      sum += context.discrete.measure(step, uncontrolled).final_misfit_squared / duration;
    }
    if (!sensor_states.empty())
      context.discrete.add_readings(step, state, sensor_states.data());
  }

  double MisfitSum::total()
  {
    context.step_ranks.sum(sensor_states.data(), sensor_states.size());
    return context.step_ranks.total(sum) +
           sensor_misfit_squared(context.problem, sensor_states) / duration;
  }

} // namespace mlqs::detail
