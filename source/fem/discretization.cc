#include "base/failures.h"
#include "fem/choice_of_assembler.h"
#include "fem/equations.h"
#include "fem/figures/balance.h"
#include "fem/figures/flux.h"
#include "fem/figures/regions.h"
#include "fem/resolution.h"
#include "fem/shape_warnings.h"
#include "fem/state_range.h"
#include "fem/thin_layers.h"
#include "problem/switches_in_time.h"

namespace mlqs::detail
{
  namespace
  {
    /// Bilinear or trilinear elements for a case.
    template <int dim>
    class Discretization : public DiscreteProblem
    {
    public:
      Discretization(Case description, Observer &observer, const Ranks &ranks)
          : problem(with_means_over_steps(std::move(description)))
          , mesh(problem.mesh, ranks, std::max(problem.solver.n_threads, 1U))
          , shape(mesh)
          , quadrature(shape)
          , assembler(choose_assembler(problem, ranks.size()) == Assembly::dealii
                          ? make_dealii_assembler(quadrature, observer)
                          : make_row_assembler(quadrature, observer))
          , unknowns(problem, *assembler)
          , first_constraints(unknowns.constraints(1))
          , control(problem, *assembler)
          , sensors(problem, quadrature, unknowns)
          , equations(problem, *assembler, unknowns, control, sensors, observer)
          , range(problem, quadrature, unknowns)
          , output_nodes(mesh.output_nodes())
      {
        check_overlap(mesh);
        warn_of_shape(problem, shape, observer);
        if (shape.is_cut())
          cut_to_output(output_nodes.has_value = shape.supported_nodes());
        probes = locate(quadrature, problem.output.probes,
                        [this](std::size_t)
                        { return std::pair(problem.output.probes_origin, "the probe"); });

        std::vector<double> times(unknowns.n_steps());
        for (std::size_t k = 0; k < times.size(); ++k)
          times[k] = unknowns.time(k + 1);
        if (problem.is_control || problem.control.is_given())
          control.check_acts(times);
        check_regions(problem.output.regions, quadrature, times);
        warn_of_unseen_data(problem, quadrature, times, observer);
        warn_of_thin_layers(problem, mesh, observer);
        warn_of_unseen_pulses(problem, observer);
      }

      const Grid &grid() const override { return first_constraints->grid; }
      std::size_t n_free_nodes() const override { return first_constraints->n_free; }
      Index grid_offset() const override { return first_constraints->offset; }
      const Nodes &nodes() const override { return output_nodes; }
      bool control_varies_in_time() const override
      {
        return control.varies_in_time() || unknowns.constraints_vary();
      }
      DiscreteStep assemble(std::size_t step) override { return equations.assemble(step); }

      double largest_peclet() const override { return equations.largest_peclet; }

      bool data_allow(double value, bool upwards, std::size_t last_step) const override
      {
        return range.allows(value, upwards, last_step);
      }

      std::vector<bool> free_nodes(std::size_t step) const override
      {
        std::vector<bool> is_free(grid().n_nodes());
        unknowns.constraints(step)->for_each_free([&](std::size_t index, std::size_t)
                                                  { is_free[index] = true; });
        return is_free;
      }

      std::shared_ptr<const ControlPoints> control_points(std::size_t step) const override
      {
        return make_control_points(control, unknowns.constraints(step), unknowns.time(step));
      }

      void add_readings(std::size_t step, const double *state, double *readings) const override
      {
        for (std::size_t k = step == 1 ? 0 : step; k <= step; ++k)
          if (sensors.has_readings_in(k))
            sensors.add_readings(k, unknowns.state(k, state), readings);
      }

      std::vector<ReadingShare> reading_shares(std::size_t step) const override
      {
        return sensors.shares_of_unknowns(step);
      }

      const std::vector<double> &known_readings() const override
      {
        return sensors.known_readings();
      }

      double misfit_squared(std::size_t step, const double *state) const override
      {
        return integrate(tracking_misfit(problem), step, unknowns.state(step, state));
      }

      Measurements measure(std::size_t step, const StepSolution &solution) const override
      {
        Measurements result;
        const Field state = unknowns.state(step, solution.state);
        result.extremes = range.extremes(step, state);
        result.range =
            with_cut_cells({result.extremes[0].value, result.extremes[1].value}, shape, state);
        for (const Region &region : problem.output.regions)
          result.regions.push_back(measure_region(region, quadrature, unknowns.time(step), state));
        const std::vector<double> u = values_at(mesh, state, probes);
        for (std::size_t i = 0; i < probes.size(); ++i)
          result.probes.push_back({problem.output.probes[i], u[i], 0});
        if (step == 0)
        {
          result.misfit_squared = initial_misfit_squared(state);
          return result;
        }
        if (const auto &exact = problem.output.exact_state)
          result.state_error_squared = integrate({Formula(1), *exact, {}}, step, state);
        if (!problem.is_control)
          return result;

        result.misfit_squared = integrate(tracking_misfit(problem), step, state);
        if (step == unknowns.n_steps() && has_final_target(problem))
          result.final_misfit_squared = integrate(final_misfit(problem), step, state);
        const auto &exact = problem.output.exact_control;
        if (!exact && probes.empty())
          return result;

        const Field adjoint = adjoint_field(step, solution);
        const typename Control<dim>::Given given{unknowns.time(step), solution, adjoint};
        if (exact)
          result.control_error_squared = control.error_squared(given, *exact);
        const std::vector<double> lambda = values_at(mesh, adjoint, probes);
        for (std::size_t i = 0; i < probes.size(); ++i)
          result.probes[i].f = control.value_at(given, probes[i], lambda[i]);
        return result;
      }

      Balance balance(std::size_t step,
                      const StepSolution &solution,
                      const double *state_before) const override
      {
        const Field state = unknowns.state(step, solution.state);
        const Field before = problem.time ? unknowns.state(step - 1, state_before) : Field();
        const Field adjoint = problem.is_control ? adjoint_field(step, solution) : Field();
        const auto constraints = unknowns.constraints(step);
        return balance_of_heat<dim>(
            problem, control,
            {*constraints, state, before, {unknowns.time(step), solution, adjoint}});
      }

      NodalFields fields(std::size_t step, const StepSolution &solution) const override
      {
        NodalFields result;
        result.state = unknowns.state(step, solution.state);
        // The coefficients need not exist before the first step.
        if (problem.output.vtu)
          result.flux = nodal_flux(problem, quadrature,
                                   unknowns.time(std::max<std::size_t>(step, 1)), result.state);
        if (problem.is_control)
        {
          result.adjoint = adjoint_field(step, solution);
          result.control = mesh.zero_field();
          if (is_nonsmooth(problem) && problem.control.n_amplitudes() == 0)
            result.active_set = mesh.zero_field();
          if (step > 0)
            control.set_nodal_fields({unknowns.time(step), solution, result.adjoint}, result);
          // With a final target alone, that is the state which is desired.
          const bool only_final =
              has_final_target(problem) && problem.objective.observation_weight.is_zero();
          result.desired_state =
              only_final
                  ? quadrature.interior.sample(problem.objective.final_state, problem.time->end)
                  : quadrature.interior.sample(problem.objective.desired_state,
                                               unknowns.time(step));
          for (double &value : result.desired_state)
            value = std::isfinite(value) ? value : 0;
        }
        for (Field *field : {&result.state, &result.control, &result.adjoint, &result.desired_state,
                             &result.active_set, &result.flux[0], &result.flux[1], &result.flux[2]})
          if (!field->empty())
            cut_to_output(*field);
        return result;
      }

    private:
      /// Keeps the part of a Field that belongs to nodes().
      template <typename Values>
      void cut_to_output(Values &values) const
      {
        const Range written = mesh.places(output_nodes.planes);
        values.resize(written.end);
        values.erase(values.begin(), values.begin() + static_cast<long>(written.begin));
      }

      Field adjoint_field(std::size_t step, const StepSolution &solution) const
      {
        return step > 0 ? unknowns.constraints(step)->extend(solution.adjoint)
                        : Field(mesh.field_size());
      }

      double integrate(const Misfit &misfit, std::size_t step, const Field &state) const
      {
        return quadrature.sum(misfit.support, unknowns.time(step),
                              [&](const Points &points) { return misfit.integral(points, state); });
      }

      /// It is no part of the objective, so the data need not exist at t = 0. Then it is zero.
      double initial_misfit_squared(const Field &state) const
      {
        const Misfit misfit = tracking_misfit(problem);
        const auto integral = [&](const Points &points)
        {
          try
          {
            return misfit.integral(points, state);
          }
          catch (const InputError &)
          {
            return std::nan("");
          }
        };
        const double square = problem.is_control ? quadrature.sum(misfit.support, 0, integral) : 0;
        return std::isnan(square) ? 0 : square;
      }

      const Case problem;
      const Mesh<dim> mesh;
      const Shape<dim> shape;
      const Quadrature<dim> quadrature;
      const std::unique_ptr<const Assembler<dim>> assembler;
      const Unknowns<dim> unknowns;
      const std::shared_ptr<const Constraints<dim>> first_constraints;
      const Control<dim> control;
      const Sensors<dim> sensors;
      Equations<dim> equations;
      const StateRange<dim> range;
      Nodes output_nodes;
      std::vector<Location> probes;
    };
  } // namespace

  std::unique_ptr<DiscreteProblem>
  DiscreteProblem::create(const Case &problem, Observer &observer, const Ranks &ranks)
  {
    if (problem.dimension == 3)
      return std::make_unique<Discretization<3>>(problem, observer, ranks);
    return std::make_unique<Discretization<2>>(problem, observer, Ranks::alone());
  }

  bool has_equal_masses(const Case &problem)
  {
    const Case::Objective &objective = problem.objective;
    const Case::Control &control = problem.control;
    const Formula &weight = objective.observation_weight;
    return !problem.is_control ||
           (weight.is_constant() && weight({}) == 1 && !any(objective.sides) &&
            objective.sensors.empty() && !has_final_target(problem) &&
            control.region.is_constant() && !any(control.sides) && control.n_amplitudes() == 0 &&
            !is_nonsmooth(problem));
  }

  bool is_nonsmooth(const Case &problem)
  {
    const Case::Control &control = problem.control;
    return problem.is_control &&
           (control.lower_bound || control.upper_bound || !control.lower_amplitudes.empty() ||
            !control.upper_amplitudes.empty() || problem.objective.sparsity_weight > 0);
  }
} // namespace mlqs::detail
