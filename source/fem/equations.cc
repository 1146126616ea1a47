#include "fem/equations.h"

#include "base/failures.h"
#include "base/parallel.h"
#include "fem/geometry/pieces.h"
#include "fem/terms/terms.h"

#include <utility>

namespace mlqs::detail
{
  namespace
  {
    SharedVector share(std::vector<double> vector)
    {
      return std::make_shared<const std::vector<double>>(std::move(vector));
    }

    /// Collective.
    bool have_equal_entries(const GridMatrix &a, const GridMatrix &b)
    {
      bool equal = a.symmetric == b.symmetric;
      for (std::size_t line = 0; line < a.grid.n_lines() && equal; ++line)
        equal = std::equal(a.line(line), a.line(line) + a.line_size(), b.line(line));
      return !a.grid.ranks->any(!equal);
    }
  } // namespace

  template <int dim>
  Equations<dim>::Equations(const Case &problem,
                            const Assembler<dim> &assembler,
                            const Unknowns<dim> &unknowns,
                            const Control<dim> &control,
                            const Sensors<dim> &sensors,
                            Observer &observer)
      : problem(problem)
      , assembler(assembler)
      , mesh(assembler.quadrature.mesh)
      , unknowns(unknowns)
      , control(control)
      , sensors(sensors)
      , observer(observer)
      , typical_point(assembler.quadrature.shape.central_point())
  {
    std::vector<Coordinates> points;
    for (const PointSource &source : problem.equation.point_sources)
      points.push_back(source.point);
    point_sources = locate(assembler.quadrature, points,
                           [&](std::size_t) {
                             return std::pair(problem.equation.point_sources_origin, "the source");
                           });
  }

  template <int dim>
  DiscreteStep Equations<dim>::assemble(std::size_t step)
  {
    DiscreteStep result;
    const Operator &k = add_state_equation(step, result);
    const Operator *const mo = problem.is_control ? &add_observation(step, result) : nullptr;
    if (problem.is_control)
      add_control(step, result);
    else if (problem.control.is_given())
      add_given_control(step, result);
    if (problem.time)
      add_time_derivative(step, result);
    else
      result.floating_pieces = floating_pieces(k, mo);
    return result;
  }

  template <int dim>
  auto Equations<dim>::matrix(KeptMatrix &kept,
                              const Form &form,
                              const Support &support,
                              std::size_t step,
                              std::size_t column_step,
                              std::optional<double> idle_diagonal) -> const Operator &
  {
    // The load that this form gives is the matrix times a constant one.
    const Form with_row_sums = [&](const Points &points, Integrand &integrand)
    {
      form(points, integrand);
      for (unsigned int i = 0; i < integrand.load.size(); ++i)
        integrand.load[i] += integrand.matrix[i][Integrand::value];
    };
    const auto compute = [&](bool &varies)
    {
      const auto rows = unknowns.constraints(step);
      const auto columns = unknowns.constraints(column_step);
      const bool has_known_part = !problem.boundary.value.is_zero() ||
                                  (problem.time && !problem.time->initial_state.is_zero());
      Operator result{
          assembler.matrix({with_row_sums, support, *rows, *columns, has_known_part, idle_diagonal},
                           unknowns.time(step)),
          std::vector<char>(mesh.field_size())};
      const Field row_sums = std::move(result.moments);
      std::transform(row_sums.begin(), row_sums.end(), result.sees_constants.begin(),
                     [](double sum) { return sum != 0; });
      varies = result.varies_in_time |= unknowns.constraints_vary();
      // Data that only switch now and then leave the matrix, and so its factor, as it is.
      if (kept.last() && have_equal_entries(*kept.last()->matrix, *result.matrix))
        result.matrix = kept.last()->matrix;
      return result;
    };
    return kept.at(step, compute);
  }

  template <int dim>
  void Equations<dim>::add_known(std::vector<double> &result,
                                 double factor,
                                 const Operator &matrix,
                                 std::size_t step) const
  {
    if ((step == 0 ? problem.time->initial_state : problem.boundary.value).is_zero())
      return;
    const auto known = unknowns.known(step);
    run_tasks(matrix.fixed_entries.size(),
              [&](unsigned int thread)
              {
                for (const AssembledMatrix::FixedEntry &entry : matrix.fixed_entries[thread])
                  result[entry.row] += factor * entry.value * (*known)[entry.place];
              });
    if (const auto columns = unknowns.constraints(step); step == 0 || columns->lifts_free_nodes)
      matrix.matrix->vmult_add(result.data(), columns->restrict_to_grid(*known).data(), factor,
                               mesh.n_threads);
  }

  template <int dim>
  std::vector<double> Equations<dim>::right_hand_side(const Form &form,
                                                      const Support &support,
                                                      const Operator &matrix,
                                                      std::size_t step,
                                                      bool &varies) const
  {
    const AssembledLoad assembled = assembler.load(form, support, unknowns.time(step));
    std::vector<double> result = unknowns.constraints(step)->restrict_to_grid(assembled.moments);
    add_known(result, -1, matrix, step);
    varies |= assembled.varies_in_time || unknowns.known_varies() ||
              (matrix.varies_in_time && !problem.boundary.value.is_zero());
    return result;
  }

  template <int dim>
  double Equations<dim>::idle_diagonal() const
  {
    const Index middle{mesh.n_cells[0] / 2, mesh.n_cells[1] / 2, 0};
    double volume = dim == 2 ? mesh.depth(mesh.point(middle, {0.5, 0.5, 0})[0]) : 1;
    double per_length_squared = 0;
    for (unsigned int d = 0; d < dim; ++d)
    {
      volume *= mesh.cell_length(d);
      per_length_squared += 1 / (mesh.cell_length(d) * mesh.cell_length(d));
    }
    const double diffusion = problem.equation.diffusion[0].unchecked(typical_point);
    return (std::isnormal(diffusion) ? std::abs(diffusion) : 1) * volume * per_length_squared;
  }

  template <int dim>
  auto Equations<dim>::add_state_equation(std::size_t step, DiscreteStep &result)
      -> const Operator &
  {
    const Support support = support_of_equation(problem);
    const Operator &k =
        matrix(stiffness, stiffness_form(problem), support, step, step, idle_diagonal());
    result.matrices.stiffness = k.matrix;
    result.structure = {problem.is_control, k.traits.symmetric, k.traits.coercive,
                        has_equal_masses(problem)};
    if (k.traits.peclet > 1 && largest_peclet == 0)
      observer.note("Streamline diffusion added: the mesh Peclet number reaches " +
                    to_text(k.traits.peclet, 6));
    largest_peclet = std::max(largest_peclet, k.traits.peclet);

    const auto compute = [&](bool &varies)
    { return share(right_hand_side(load_form(problem), support, k, step, varies)); };
    result.load = load.at(step, compute);
    if (point_sources.empty())
      return k;

    const auto add_sources = [&](bool &varies)
    {
      varies = load.varies;
      std::vector<double> sum = *result.load;
      for (std::size_t s = 0; s < point_sources.size(); ++s)
      {
        const auto &[point, formula] = problem.equation.point_sources[s];
        varies |= formula.depends_on_time();
        const double strength = formula(point, unknowns.time(step));
        const SparseVector shapes =
            shapes_of_unknowns(*unknowns.constraints(step), point_sources[s]);
        for (std::size_t i = 0; i < shapes.indices.size(); ++i)
          sum[shapes.indices[i]] += strength * shapes.values[i];
      }
      return share(std::move(sum));
    };
    result.load = load_with_sources.at(step, add_sources);
    return k;
  }

  template <int dim>
  void Equations<dim>::add_time_derivative(std::size_t step, DiscreteStep &result)
  {
    const Form form = capacity_form(problem);
    // A lumped form has row sums alone, from which the assembler makes the diagonal.
    const auto idle = problem.time->lumping ? std::optional(0.) : std::nullopt;
    const Operator &now = matrix(capacity, form, {}, step, step, idle);
    const Operator &before =
        unknowns.constraints_vary() ? matrix(capacity_before, form, {}, step, step - 1, idle) : now;
    result.matrices.capacity = now.matrix;
    result.matrices.capacity_before = before.matrix;
    if (step > 1 && !unknowns.known_varies())
      return;

    std::vector<double> sum = *result.load;
    add_known(sum, 1, before, step - 1);
    add_known(sum, -1, now, step);
    result.load = share(std::move(sum));
  }

  template <int dim>
  auto Equations<dim>::add_observation(std::size_t step, DiscreteStep &result) -> const Operator &
  {
    const Misfit tracking = tracking_misfit(problem);
    const Operator &mass =
        matrix(observation_mass, tracking.mass_form(), tracking.support, step, step);
    const auto compute = [&](bool &varies) {
      return share(right_hand_side(tracking.target_form(), tracking.support, mass, step, varies));
    };
    result.matrices.observation_mass = mass.matrix;
    result.target = target.at(step, compute);

    if (step == unknowns.n_steps() && has_final_target(problem))
    {
      // The objective is divided by the step size.
      const double factor = 1 / unknowns.step_size();
      const Misfit at_end = final_misfit(problem);
      const Operator &of_end = matrix(final_mass, at_end.mass_form(), at_end.support, step, step);
      bool varies = false;
      std::vector<double> sum =
          right_hand_side(at_end.target_form(), at_end.support, of_end, step, varies);
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] = (*result.target)[i] + factor * sum[i];
      result.target = share(std::move(sum));
      result.matrices.observation_mass = combine(1, *mass.matrix, factor, *of_end.matrix);
    }

    // Sensors that are read in every step give each the same matrix.
    sensors.add_to(step, result);
    SharedMatrix &total = result.matrices.observation_mass;
    if (sensors.has_readings_in(step))
      total = last_with_sensors =
          last_with_sensors && have_equal_entries(*last_with_sensors, *total) ? last_with_sensors
                                                                              : total;
    return mass;
  }

  template <int dim>
  void Equations<dim>::add_control(std::size_t step, DiscreteStep &result)
  {
    const double time = unknowns.time(step);
    const auto make_actuators = [&](bool &varies)
    {
      varies = control.varies_in_time() || unknowns.constraints_vary();
      return std::make_shared<const std::vector<SparseVector>>(
          control.actuator_loads(time, *unknowns.constraints(step)));
    };
    const auto check_bounds = [&](bool &varies)
    {
      varies = control.varies_in_time();
      control.check_bounds(time);
      return true;
    };
    const Form form = [this](const Points &points, Integrand &sum)
    { control.add_mass(points, sum); };

    if (problem.control.n_amplitudes() > 0)
      result.actuators = actuators.at(step, make_actuators);
    else if (is_nonsmooth(problem))
      bounds_are_checked.at(step, check_bounds);
    else
      result.matrices.control_mass =
          result.structure.equal_masses
              ? result.matrices.observation_mass
              : matrix(control_mass, form, control.support, step, step).matrix;
  }

  template <int dim>
  void Equations<dim>::add_given_control(std::size_t step, DiscreteStep &result)
  {
    add_control(step, result);
    if (const Schedule &schedule = problem.control.schedule; !schedule.ends.empty())
      result.amplitudes = problem.time
                              ? schedule.means(problem.time->at(step - 1), problem.time->at(step))
                              : schedule.amplitudes.front();
    for (const Formula &amplitude : problem.control.given_amplitudes)
      result.amplitudes.push_back(amplitude({}, unknowns.time(step)));

    std::vector<double> sum = *result.load;
    for (std::size_t k = 0; k < result.amplitudes.size(); ++k)
    {
      const SparseVector &actuator = (*result.actuators)[k];
      for (std::size_t i = 0; i < actuator.indices.size(); ++i)
        sum[actuator.indices[i]] += result.amplitudes[k] * actuator.values[i];
    }
    result.load = share(std::move(sum));
  }

  template <int dim>
  std::vector<SparseVector> Equations<dim>::floating_pieces(const Operator &k,
                                                            const Operator *mo) const
  {
    const Pieces<dim> pieces(assembler.quadrature.shape);
    const Constraints<dim> &constraints = *unknowns.constraints(1);
    const std::vector<double> anchored = pieces.any_node(
        [&](std::size_t place) { return constraints.is_fixed(place) || k.sees_constants[place]; });
    const auto n_floating =
        static_cast<std::size_t>(std::count(anchored.begin(), anchored.end(), 0));
    if (n_floating == 0)
      return {};

    // Refuses the floating pieces in which something is not `given`.
    const auto require =
        [&](const std::vector<double> &given, const std::string &missing, const std::string &effect)
    {
      std::size_t p = 0;
      while (p < pieces.size() && (anchored[p] != 0 || given[p] != 0))
        ++p;
      if (p == pieces.size())
        return;
      if (pieces.size() == 1)
        throw InputError(problem.boundary.natural_sides_origin.message(
            "the problem is singular: with only Neumann sides" + missing + " and no reaction, " +
            effect + ". Make one side Dirichlet, or set Robin or Reaction"));
      throw InputError(problem.mesh.domain.origin().message(
          "the problem is singular: the piece of the shape at " +
          point_text(pieces.examples[p], problem.mesh.n_axes()) + " has no Dirichlet data" +
          missing + " and no reaction, so " + effect +
          " there. Join it to the rest or leave it out, make part of its boundary Dirichlet, or "
          "set Robin or Reaction"));
    };
    const std::string undetermined = "any constant can be added to u";
    if (mo)
    {
      const std::vector<bool> sensed = sensors.observed_nodes();
      require(pieces.any_node([&](std::size_t place)
                              { return mo->sees_constants[place] || sensed[place]; }),
              ", no observation", undetermined);
      const std::vector<bool> &controlled = control.controlled_nodes(0);
      if (problem.control.n_amplitudes() == 0)
        require(pieces.any_node([&](std::size_t place) { return controlled[place]; }),
                ", no control", "nothing can balance the sources");
    }
    else if (n_floating < pieces.size())
      require(anchored, "", undetermined);

    const Form one = [](const Points &, Integrand &integrand)
    { integrand.load[Integrand::value] = 1; };
    const Field volumes = assembler.load(one, {}, 0).moments;
    std::vector<SparseVector> all(pieces.size());
    constraints.for_each_free([&](std::size_t index, std::size_t place)
                              { all[pieces.of(place)].add(index, volumes[place]); });
    std::vector<SparseVector> floating;
    for (std::size_t p = 0; p < pieces.size(); ++p)
      if (anchored[p] == 0)
        floating.push_back(std::move(all[p]));
    return floating;
  }

  template class Equations<2>;
  template class Equations<3>;
} // namespace mlqs::detail
