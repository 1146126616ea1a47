#include "base/text.h"
#include "control/stopping_rule.h"
#include "precondition/plan_bytes.h"
#include "solve/readings/readings_problem.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The control is made of adjoints that nearly cancel, and inherits their errors magnified.
    constexpr double share_of_tolerance = 1e-3;

    /// Measured on one core of an AMD EPYC, for each node of a step.
    namespace seconds
    {
      constexpr double solve_2d = 6e-8, solve_3d = 4e-7, product_2d = 5e-9, product_3d = 1.5e-8;
      /// For a whole solve with the V-cycle, which takes some 30 iterations on readings.
      constexpr double cycle_2d = 3e-6, cycle_3d = 1e-5;
      constexpr double dense_multiply_add = 1e-10;
      /// Below this the sure way is taken, whatever the cycle would need.
      constexpr double negligible = 3;
      /// In a steady plane the coupled factor is quick, but loses digits to an offset of u.
      constexpr double coupled_factor = 1e-6, negligible_in_plane = 0.1;
    } // namespace seconds

    /// With bounds, on this mesh alone; the cycle starts from coarser ones.
    constexpr double usual_steps_with_bounds = 15;

    bool share_an_offset(const std::vector<Sensor> &sensors)
    {
      constexpr double far_larger = 10;
      const auto [least, greatest] =
          std::minmax_element(sensors.begin(), sensors.end(),
                              [](const Sensor &a, const Sensor &b) { return a.value < b.value; });
      return std::abs(least->value) > far_larger * (greatest->value - least->value);
    }

    class ReadingsSolver : public CaseSolver
    {
    public:
      ReadingsSolver(const SolveContext &shared, SolverFactory make_general)
          : without_umfpack(shared.problem)
          , general_context{without_umfpack, shared.discrete, shared.observer, shared.step_ranks,
                            shared.hooks}
          , context{shared.problem, shared.discrete, shared.observer, Ranks::alone(), shared.hooks}
          , inner(context.observer)
          , solver(context, inner, share_of_tolerance * context.problem.solver.tolerance)
          , stepper(context, solver, inner)
          , space(ControlSpace::create(context, stepper.steps))
          , g(context, stepper, *space)
          , problem(g, *space, stepper.steps.size())
      {
        const Grid &grid = context.discrete.grid();
        const bool in_2d = grid.dimension == 2;
        const auto nodes = static_cast<double>(grid.n_global_nodes()) / grid.ranks->size(),
                   m = static_cast<double>(g.n_readings());
        const double n_numbers = grid.ranks->largest(g.n_numbers);
        const bool is_field = context.problem.control.n_amplitudes() == 0;
        const double n_factors = static_cast<double>(context.problem.objective.betas.size()) *
                                 (is_nonsmooth(context.problem) ? usual_steps_with_bounds : 1);
        expected_seconds = g.n_solves * nodes * (in_2d ? seconds::solve_2d : seconds::solve_3d) +
                           n_factors * ((is_field ? g.n_columns * nodes : 0) *
                                            (in_2d ? seconds::product_2d : seconds::product_3d) +
                                        (n_numbers + m * m) * m * seconds::dense_multiply_add);
        const bool is_plane = in_2d && !context.problem.time;
        const double seconds_a_node = is_plane ? seconds::coupled_factor
                                      : in_2d  ? seconds::cycle_2d
                                               : seconds::cycle_3d;
        const double affordable =
            std::max(is_plane ? seconds::negligible_in_plane : seconds::negligible,
                     std::sqrt(n_factors) * nodes * static_cast<double>(stepper.steps.size()) *
                         seconds_a_node);

        // At a resonance only the coupled system is regular.
        is_possible = stepper.steps.front().floating_pieces.empty() &&
                      (!is_plane || forward_structure(context, stepper.steps.front()).coercive) &&
                      m > 0 && nodes > 0 &&
                      sizeof(double) * (n_numbers + 2 * m * m) < bytes_to_spare;
        without_umfpack.solver.allow_umfpack &= !is_possible;
        // The general solver copes with bounded amplitudes, and with a plane that has no offset.
        const bool copes = is_field
                               ? is_plane && !share_an_offset(context.problem.objective.sensors)
                               : is_nonsmooth(context.problem);
        if (!is_possible || copes || expected_seconds > affordable)
          general = make_general(general_context);
      }

      NewtonReport solve(double beta, Recorder &recorder) override
      try
      {
        if (general)
        {
          if (NewtonReport report = general->solve(beta, recorder);
              report.total.converged || !is_possible)
            return report;
          general.reset();
          context.observer.note(
              "That has not converged. Changing to the space of the readings, which takes about " +
              duration_text(expected_seconds));
        }
        if (g.data.empty())
        {
          context.observer.note("Solving in the space of the " + std::to_string(g.n_readings()) +
                                " readings");
          g.compute();
        }

        const Case &description = context.problem;
        NewtonReport report = solve_by_newton(problem,
                                              {beta, description.objective.sparsity_weight,
                                               description.solver.tolerance, previous_beta,
                                               is_nonsmooth(description), ""},
                                              context.observer, iterate);
        previous_beta = report.total.converged ? std::optional(beta) : std::nullopt;
        if (report.total.converged)
          record(beta, recorder, report.total);
        const unsigned int own_iterations = report.total.iterations;
        solver.add_report_to(report.total);
        report.total.iterations = own_iterations;
        return report;
      }
      catch (const SolveFailure &)
      {
        NewtonReport report{solver.take_report()};
        report.total.diagnosis.insert(0, "In a solve of the equation for the readings: ");
        return report;
      }

    private:
      /// Sweeps for the whole adjoint and state. They owe nothing to G, and so show its error.
      void record(double beta, Recorder &recorder, SolveReport &report)
      {
        const std::size_t n_steps = stepper.steps.size();
        const double *const values = iterate.adjoint.data();
        std::vector<std::vector<double>> adjoints(n_steps);
        std::vector<double> adjoint_gap(space->n_values());
        stepper.backwards(
            n_steps,
            [&](std::size_t k, std::vector<double> &target)
            { g.add_target(k, values + space->n_values(), target); },
            [&](std::size_t k, const std::vector<double> &adjoint)
            {
              adjoints[k] = adjoint;
              space->restrict(k, adjoint.data(), adjoint_gap.data() + space->values_of(k).begin);
            });
        add_multiple(adjoint_gap.data(), -1, values, adjoint_gap.size());

        // The ranks that share the steps have each solved for all, and write their own.
        const Range own = general_context.step_ranks.share(n_steps);
        stepper.forwards(
            [&](std::size_t k, std::vector<double> &load)
            {
              load = *stepper.steps[k].load;
              space->add_load(k, problem.moments.data() + space->values_of(k).begin, load.data());
            },
            [&](std::size_t k, const std::vector<double> &state)
            {
              if (own.contains(k))
                space->record(k, values + space->values_of(k).begin, state.data(), adjoints[k],
                              beta, recorder);
            });

        const Ranks &ranks = space->ranks();
        const double error = std::sqrt(dot(ranks, adjoint_gap, adjoint_gap) /
                                       ranks.total(detail::dot(values, values, space->n_values())));
        if (error > error_to_tell(context.problem.solver.tolerance))
          report.warnings.push_back("The readings ask for more than the control can do, and Beta "
                                    "is so small that the relative error of f may be " +
                                    to_text(std::min(error, 1.), 1) + ". Raise Beta.");
      }

      Case without_umfpack;
      const SolveContext general_context;
      const SolveContext context;
      InnerObserver inner;
      StateSolver solver;
      Stepper stepper;
      const std::unique_ptr<ControlSpace> space;
      Sensitivities g;
      ReadingsProblem problem;
      double expected_seconds;
      bool is_possible;
      /// It goes first where it is likely to be quicker.
      std::unique_ptr<CaseSolver> general;

      Iterate iterate;
      /// That of the iterate, if it is a solution.
      std::optional<double> previous_beta;
    };
  } // namespace

  bool has_few_readings(const Case &problem)
  {
    // A dense matrix of this size takes some 20 seconds to factorise.
    constexpr std::size_t most_readings = 10'000;
    const Case::Objective &objective = problem.objective;
    const SolverSettings &solver = problem.solver;
    const std::size_t m = objective.sensors.size(), n_amplitudes = problem.control.n_amplitudes();
    const bool are_only_target = problem.is_control && m > 0 &&
                                 objective.observation_weight.is_zero() &&
                                 objective.final_weight.is_zero();
    const bool is_automatic = solver.method == Method::automatic &&
                              solver.preconditioner == PreconditionerKind::automatic &&
                              solver.max_order == 0;
    // Fewer amplitudes than readings have a smaller space of their own.
    const bool needs_them =
        n_amplitudes == 0 || (problem.time && m < n_amplitudes * problem.time->steps);
    return are_only_target && is_automatic && needs_them && m <= most_readings &&
           *std::min_element(objective.betas.begin(), objective.betas.end()) > 0;
  }

  std::unique_ptr<CaseSolver> make_readings_solver(const SolveContext &context,
                                                   SolverFactory make_general)
  {
    return std::make_unique<ReadingsSolver>(context, make_general);
  }
} // namespace mlqs::detail
