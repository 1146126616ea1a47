#include "base/failures.h"
#include "fem/control.h"
#include "fem/misfit.h"
#include "fem/terms.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The observation and control mass matrices are one and the same.
    template <typename Flags>
    bool any_on_any_rank(const Ranks &ranks, const Flags &flags)
    {
      return ranks.any(std::find(flags.begin(), flags.end(), true) != flags.end());
    }

    /// Bilinear or trilinear elements for a case.
    template <int dim>
    class Discretization : public DiscreteProblem
    {
    public:
      Discretization(const Case &description, Observer &observer, const Ranks &ranks)
          : problem(description)
          , observer(observer)
          , mesh(problem.mesh, ranks, std::max(problem.solver.n_threads, 1U))
          , quadrature(mesh)
          , assembly(quadrature, observer)
          , constraints(problem.boundary, quadrature, 0)
          , control(problem, quadrature, assembly)
          , misfit{problem.objective.observation_weight, problem.objective.desired_state, {}}
          , output_nodes(mesh.output_nodes())
      {
        check_overlap(mesh);
        probes = locate(quadrature, problem.output.probes,
                        [this](std::size_t)
                        { return std::pair(problem.output.probes_origin, "the probe"); });
        boundary_values = constraints.boundary_values(0);
      }

      const Grid &grid() const override { return constraints.grid; }
      std::size_t n_free_nodes() const override { return constraints.n_free; }
      const Nodes &nodes() const override { return output_nodes; }
      Index grid_offset() const override { return constraints.offset; }
      bool control_varies_in_time() const override { return false; }
      void add_readings(std::size_t, const double *, double *) const override {}

      std::vector<bool> free_nodes(std::size_t) const override
      {
        return std::vector<bool>(grid().n_nodes(), true);
      }

      void for_each_control_run(std::size_t,
                                const std::function<void(const ControlRun &)> &visit) const override
      {
        control.for_each_run(0, constraints.offset, visit);
      }

      DiscreteStep assemble(std::size_t) override
      {
        if (!equations)
          equations = assemble_equations();
        return *equations;
      }

      double misfit_squared(std::size_t, const double *state) const override
      {
        return integrate(misfit, constraints.extend(state, boundary_values));
      }

      Measurements measure(std::size_t, const StepSolution &solution) const override
      {
        Measurements result;
        const Field state = constraints.extend(solution.state, boundary_values);
        if (const auto &exact = problem.output.exact_state)
          result.state_error_squared = integrate({Formula(1), *exact, {}}, state);
        const std::vector<double> u = values_at(mesh, state, probes);
        for (std::size_t i = 0; i < probes.size(); ++i)
          result.probes.push_back({problem.output.probes[i], u[i], 0});
        if (!problem.is_control)
          return result;

        result.misfit_squared = integrate(misfit, state);
        const Field adjoint = constraints.extend(solution.adjoint);
        const typename Control<dim>::Given given{0, solution, adjoint};
        if (const auto &exact = problem.output.exact_control)
          result.control_error_squared = control.error_squared(given, *exact);
        const std::vector<double> lambda = values_at(mesh, adjoint, probes);
        for (std::size_t i = 0; i < probes.size(); ++i)
          result.probes[i].f =
              control.value_at(given, result.probes[i].point, probes[i], lambda[i]);
        return result;
      }

      NodalFields fields(std::size_t, const StepSolution &solution) const override
      {
        NodalFields result;
        result.state = constraints.extend(solution.state, boundary_values);
        if (problem.is_control)
        {
          result.adjoint = constraints.extend(solution.adjoint);
          control.set_nodal_fields({0, solution, result.adjoint}, result);
          result.desired_state = mesh.sample(misfit.target);
          for (double &value : result.desired_state)
            value = std::isfinite(value) ? value : 0;
        }

        const Range written = mesh.places(output_nodes.planes);
        for (Field *field : {&result.state, &result.control, &result.adjoint, &result.desired_state,
                             &result.active_set})
          if (!field->empty())
          {
            field->resize(written.end);
            field->erase(field->begin(), field->begin() + static_cast<long>(written.begin));
          }
        return result;
      }

    private:
      double integrate(const Misfit &integrand, const Field &state) const
      {
        return quadrature.sum(integrand.support, 0,
                              [&](const Points &points)
                              { return integrand.integral(points, state); });
      }

      AssembledMatrix matrix(const Form &form,
                             const Support &support,
                             std::optional<double> idle_diagonal = {}) const
      {
        return assembly.matrix(
            {form, support, constraints, constraints, !boundary_values.empty(), idle_diagonal}, 0);
      }

      /// The load of a form, less the matrix times the boundary values.
      SharedVector
      right_hand_side(const Form &form, const Support &support, const AssembledMatrix &matrix) const
      {
        std::vector<double> vector =
            constraints.restrict_to_grid(assembly.load(form, support, 0).moments);
        for (const AssembledMatrix::FixedEntry &entry : matrix.fixed_entries)
          vector[entry.row] -= entry.value * boundary_values[entry.place];
        return std::make_shared<const std::vector<double>>(std::move(vector));
      }

      DiscreteStep assemble_equations() const
      {
        DiscreteStep step;
        const Support support = support_of_equation(problem);
        const AssembledMatrix stiffness = matrix(stiffness_form(problem), support, 1);
        step.matrices.stiffness = stiffness.matrix;
        step.load = right_hand_side(load_form(problem), support, stiffness);
        step.structure = {problem.is_control, stiffness.traits.symmetric, stiffness.traits.coercive,
                          has_equal_masses(problem)};
        if (stiffness.traits.peclet > 1)
          observer.note("Streamline diffusion added: the mesh Peclet number reaches " +
                        to_text(stiffness.traits.peclet, 6));

        const bool observed = problem.is_control && assemble_objective(step);
        if (constraints.n_free < mesh.plane_size() * mesh.n_nodes[2] ||
            any_on_any_rank(mesh.ranks, stiffness.sees_constants))
          return step;
        if (problem.is_control && !observed)
          throw InputError(problem.boundary.natural_sides_origin.message(
              "the problem is singular: with only Neumann sides, no observation and no reaction, "
              "any constant can be added to u. Make one side Dirichlet, or set Robin or Reaction"));
        const Field volumes =
            assembly
                .load([](const Points &, Integrand &one) { one.load[Integrand::value] = 1; }, {}, 0)
                .moments;
        SparseVector &piece = step.floating_pieces.emplace_back();
        constraints.for_each_free(
            [&](std::size_t index, std::size_t place)
            {
              piece.indices.push_back(index);
              piece.values.push_back(volumes[place]);
            });
        return step;
      }

      /// Tells whether anything is observed.
      bool assemble_objective(DiscreteStep &step) const
      {
        const AssembledMatrix observation =
            matrix([this](const Points &points, Integrand &sum) { misfit.add_mass(points, sum); },
                   misfit.support);
        step.matrices.observation_mass = observation.matrix;
        step.target = right_hand_side([this](const Points &points, Integrand &sum)
                                      { misfit.add_target(points, sum); },
                                      misfit.support, observation);

        if (!any_on_any_rank(mesh.ranks, control.controlled_nodes(0)))
          throw InputError(problem.control.region.origin().message(
              std::string("the control region is empty: the formula is zero at every quadrature "
                          "point of the ") +
              (control.support.cells ? "mesh" : "control's sides") +
              ". Enlarge the region, or refine the mesh if it is smaller than a cell"));
        control.check_bounds(0);
        if (step.structure.equal_masses)
          step.matrices.control_mass = observation.matrix;
        else if (!is_nonsmooth(problem))
          step.matrices.control_mass = matrix([this](const Points &points, Integrand &sum)
                                              { control.add_mass(points, sum); },
                                              control.support)
                                           .matrix;
        return any_on_any_rank(mesh.ranks, observation.sees_constants);
      }

      const Case problem;
      Observer &observer;
      const Mesh<dim> mesh;
      const Quadrature<dim> quadrature;
      const Assembly<dim> assembly;
      const Constraints<dim> constraints;
      const Control<dim> control;
      const Misfit misfit;
      const Nodes output_nodes;
      std::vector<Location> probes;
      Field boundary_values;
      std::optional<DiscreteStep> equations;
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
    const Formula &weight = problem.objective.observation_weight;
    return !problem.is_control ||
           (weight.is_constant() && weight({}) == 1 && problem.control.region.is_constant() &&
            !any(problem.control.sides) && !is_nonsmooth(problem));
  }

  bool is_nonsmooth(const Case &problem)
  {
    const Case::Control &control = problem.control;
    return problem.is_control &&
           (control.lower_bound || control.upper_bound || !control.lower_amplitudes.empty() ||
            !control.upper_amplitudes.empty() || problem.objective.sparsity_weight > 0);
  }
} // namespace mlqs::detail
