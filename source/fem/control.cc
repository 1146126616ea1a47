#include "fem/control.h"

#include "base/failures.h"
#include "fem/terms/terms.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The codes of NodalFields::active_set.
    double activity(double control, const Bounds &bounds, bool sparse)
    {
      if (control == 0 && sparse)
        return 2;
      return control == bounds.lower ? -1 : control == bounds.upper ? 1 : 0;
    }

    bool varies_in_space(const std::optional<Formula> &bound)
    {
      return bound && bound->depends_on_space();
    }
  } // namespace

  template <int dim>
  Control<dim>::Control(const Case &problem, const Assembler<dim> &assembler)
      : support(Support::sides_or_cells(problem.control.sides))
      , assembler(assembler)
      , problem(problem)
      , control(problem.control)
      , quadrature(assembler.quadrature)
      , mesh(assembler.mesh)
  {
    if (problem.is_control || control.is_given())
      point_actuators =
          locate(quadrature, control.points,
                 [this](std::size_t) { return std::pair(control.points_origin, "the actuator"); });
  }

  template <int dim>
  PointValues Control<dim>::acts_at(const Points &points) const
  {
    const PointValues possible =
        points.side ? natural_at(problem.boundary, points) : points.present;
    return possible * indicator(points.evaluate(control.region, possible));
  }

  template <int dim>
  void Control<dim>::add_mass(const Points &points, Integrand &integrand) const
  {
    integrand.matrix[Integrand::value][Integrand::value] += acts_at(points);
  }

  template <int dim>
  const std::vector<bool> &Control<dim>::controlled_nodes(double time) const
  {
    const auto find = [&](bool &varies)
    {
      if (support.cells && control.region.is_constant() && !control.region.is_zero())
        return quadrature.shape.supported_nodes();
      const Form form = [this](const Points &points, Integrand &integrand)
      { integrand.load[Integrand::value] = acts_at(points); };
      const Field moments = assembler.load(form, support, time).moments;
      varies = moves();
      return std::vector<bool>(moments.begin(), moments.end());
    };
    return controlled.at(time, find);
  }

  template <int dim>
  bool Control<dim>::moves() const
  {
    return control.region.depends_on_time() ||
           (!support.cells && problem.boundary.natural_region.depends_on_time());
  }

  template <int dim>
  bool Control<dim>::varies_in_time() const
  {
    const auto varies = [](const std::optional<Formula> &formula)
    { return formula && formula->depends_on_time(); };
    return moves() || varies(control.lower_bound) || varies(control.upper_bound) ||
           std::any_of(control.actuators.begin(), control.actuators.end(), varies);
  }

  template <int dim>
  void Control<dim>::check_acts(const std::vector<double> &times) const
  {
    const auto acts_somewhere = [&](const Formula &shape)
    {
      return quadrature.holds_somewhere(
          support, times, moves() || shape.depends_on_time(),
          [&](const Points &points)
          {
            const PointValues acts = acts_at(points);
            return (acts * points.evaluate(shape, acts)).any_nonzero();
          });
    };
    const std::string where = !support.cells              ? "control's sides"
                              : quadrature.shape.is_cut() ? "shape"
                                                          : "mesh";

    if ((control.points.empty() || !control.actuators.empty()) && !acts_somewhere(Formula(1)))
    {
      if (control.region.is_constant() && !control.region.is_zero())
        throw InputError(control.sides_origin.message(
            "the control acts nowhere: no natural part of the boundary lies on these sides"));
      throw InputError(control.region.origin().message(
          "the control region is empty: the formula is zero at every quadrature point of the " +
          where + ". Enlarge the region, or refine the mesh if it is smaller than a cell"));
    }
    for (std::size_t k = 0; k < control.actuators.size(); ++k)
      if (!acts_somewhere(control.actuators[k]))
        throw InputError(control.actuators[k].origin().message(
            "actuator " + std::to_string(k + 1) +
            " is outside the domain or the control region: it is zero "
            "at every quadrature point of the " +
            where + ". Move it, or refine the mesh if it is smaller than a cell"));
  }

  template <int dim>
  std::vector<SparseVector> Control<dim>::actuator_loads(double time,
                                                         const Constraints<dim> &constraints) const
  {
    std::vector<SparseVector> loads;
    for (const Formula &shape : control.actuators)
    {
      const Form form = [&](const Points &points, Integrand &integrand)
      {
        const PointValues acts = acts_at(points);
        integrand.load[Integrand::value] = acts * points.evaluate(shape, acts);
      };
      const Field moments = assembler.load(form, support, time).moments;
      SparseVector &load = loads.emplace_back();
      constraints.for_each_free([&](std::size_t index, std::size_t place)
                                { load.add(index, moments[place]); });
    }
    for (const Location &location : point_actuators)
      loads.push_back(shapes_of_unknowns(constraints, location));
    return loads;
  }

  template <int dim>
  Bounds Control<dim>::bounds_at(const Coordinates &point, double time) const
  {
    Bounds bounds;
    if (control.lower_bound)
      bounds.lower = (*control.lower_bound)(point, time);
    if (control.upper_bound)
      bounds.upper = (*control.upper_bound)(point, time);
    if (control.lower_bound && control.upper_bound && bounds.lower > bounds.upper)
      throw InputError(control.lower_bound->origin().message(
          "the lower bound " + to_text(bounds.lower, 6) + " is above the upper bound " +
          to_text(bounds.upper, 6) + " (" + control.upper_bound->origin().location + ") at " +
          point_text(point, problem.mesh.n_axes())));
    return bounds;
  }

  template <int dim>
  std::array<PointValues, 2> Control<dim>::bounds_at(const Points &points,
                                                     const PointValues &acts) const
  {
    const PointValues lower =
        control.lower_bound ? points.evaluate(*control.lower_bound, acts) : Bounds().lower;
    const PointValues upper =
        control.upper_bound ? points.evaluate(*control.upper_bound, acts) : Bounds().upper;
    if ((upper - lower).smallest() >= 0)
      return {lower, upper};

    const auto crossed = [](double low, double high, double used) { return low > high ? used : 0; };
    if (const auto bad = points.find(pointwise(crossed, lower, upper, acts)))
      bounds_at(points.data_position(*bad), points.time);
    // They cross only where the control does not act.
    return {lower,
            pointwise([](double low, double high) { return std::max(low, high); }, lower, upper)};
  }

  template <int dim>
  template <typename Visitor>
  void Control<dim>::for_each_controlled_node(double time, const Visitor &visit) const
  {
    const std::vector<bool> &is_controlled = controlled_nodes(time);
    const bool varies =
        varies_in_space(control.lower_bound) || varies_in_space(control.upper_bound);
    const auto sample = [&](const std::optional<Formula> &bound)
    { return varies && bound ? quadrature.interior.sample(*bound, time) : Field(); };
    const Field lower = sample(control.lower_bound);
    const Field upper = sample(control.upper_bound);

    std::optional<Bounds> bounds;
    const Range own = mesh.places(mesh.own_planes);
    for (std::size_t place = own.begin; place < own.end; ++place)
    {
      if (!is_controlled[place])
        continue;
      const auto usable = [&](const Field &bound)
      { return bound.empty() || std::isfinite(bound[place]); };
      if (varies)
        bounds = {lower.empty() ? Bounds().lower : lower[place],
                  upper.empty() ? Bounds().upper : upper[place]};
      if (!bounds || !usable(lower) || !usable(upper) || bounds->lower > bounds->upper)
        bounds = bounds_at(
            varies ? quadrature.interior.stand_in(place) : mesh.point(mesh.node_at(place)), time);
      visit(place, *bounds);
    }
  }

  template <int dim>
  void Control<dim>::check_bounds(double time) const
  {
    if (!control.lower_bound && !control.upper_bound)
      return;
    quadrature.sum(support, time,
                   [this](const Points &points)
                   {
                     if (const PointValues acts = acts_at(points); acts.any_nonzero())
                       bounds_at(points, acts);
                     return 0;
                   });
    for_each_controlled_node(time, [](std::size_t, const Bounds &) {});
  }

  template <int dim>
  PointValues
  Control<dim>::value_at(const Given &given, const Points &points, const PointValues &acts) const
  {
    if (given.solution.amplitudes)
    {
      PointValues f;
      for (std::size_t k = 0; k < control.actuators.size(); ++k)
        f += given.solution.amplitudes[k] * points.evaluate(control.actuators[k], acts);
      return f;
    }
    const ControlLaw law(given.solution.beta, problem.objective.sparsity_weight);
    const auto [lower, upper] = bounds_at(points, acts);
    return pointwise(
        [&](double lambda, double low, double high) {
          return law(lambda, {low, high});
        },
        points.interpolate(given.adjoint), lower, upper);
  }

  template <int dim>
  PointValues Control<dim>::value_at(const Given &given, const Points &points) const
  {
    if (!(points.side ? support.sides[*points.side] : support.cells))
      return 0;
    const PointValues acts = acts_at(points);
    return acts.any_nonzero() ? acts * value_at(given, points, acts) : 0;
  }

  template <int dim>
  double Control<dim>::error_squared(const Given &given, const Formula &exact) const
  {
    const auto integral = [&](const Points &points)
    {
      const PointValues acts = acts_at(points);
      if (!acts.any_nonzero())
        return 0.;
      const PointValues error = value_at(given, points, acts) - points.evaluate(exact, acts);
      return points.integral(acts * error * error);
    };
    return quadrature.sum(support, given.time, integral);
  }

  template <int dim>
  double Control<dim>::value_at(const Given &given, const Location &location, double adjoint) const
  {
    const Coordinates &point = location.data_point;
    bool is_supported = support.cells;
    for (unsigned int side = 0; side < support.sides.size(); ++side)
      is_supported |= support.sides[side] && location.sides[side];
    if (!is_supported || control.region(point, given.time) == 0)
      return 0;
    if (given.solution.amplitudes)
    {
      double f = 0;
      for (std::size_t k = 0; k < control.actuators.size(); ++k)
        f += given.solution.amplitudes[k] * control.actuators[k](point, given.time);
      return f;
    }
    const ControlLaw law(given.solution.beta, problem.objective.sparsity_weight);
    return law(adjoint, bounds_at(point, given.time));
  }

  template <int dim>
  void Control<dim>::set_nodal_fields(const Given &given, NodalFields &fields) const
  {

    if (given.solution.amplitudes)
    {
      const std::vector<bool> &is_controlled = controlled_nodes(given.time);
      for (std::size_t k = 0; k < control.actuators.size(); ++k)
      {
        const Field shape = quadrature.interior.sample(control.actuators[k], given.time);
        for (std::size_t place = 0; place < shape.size(); ++place)
          if (is_controlled[place] && std::isfinite(shape[place]))
            fields.control[place] += given.solution.amplitudes[k] * shape[place];
      }
      return mesh.exchange(fields.control);
    }

    const double gamma = problem.objective.sparsity_weight;
    const ControlLaw law(given.solution.beta, gamma);
    const bool has_active_set = is_nonsmooth(problem);
    for_each_controlled_node(given.time,
                             [&](std::size_t place, const Bounds &bounds)
                             {
                               const double f = law(given.adjoint[place], bounds);
                               fields.control[place] = f;
                               if (has_active_set)
                                 fields.active_set[place] = activity(f, bounds, gamma > 0);
                             });
    mesh.exchange(fields.control);
    if (has_active_set)
      mesh.exchange(fields.active_set);
  }

  template class Control<2>;
  template class Control<3>;
} // namespace mlqs::detail
