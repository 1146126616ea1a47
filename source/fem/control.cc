#include "fem/control.h"

#include "base/failures.h"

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
  Control<dim>::Control(const Case &problem,
                        const Quadrature<dim> &quadrature,
                        const Assembly<dim> &assembly)
      : support(Support::sides_or_cells(problem.control.sides))
      , problem(problem)
      , control(problem.control)
      , quadrature(quadrature)
      , mesh(quadrature.mesh)
      , assembly(assembly)
  {
  }

  template <int dim>
  PointValues Control<dim>::acts_at(const Points &points) const
  {
    return points.present * indicator(points.evaluate(control.region));
  }

  template <int dim>
  void Control<dim>::add_mass(const Points &points, Integrand &integrand) const
  {
    integrand.matrix[Integrand::value][Integrand::value] += acts_at(points);
  }

  template <int dim>
  const std::vector<bool> &Control<dim>::controlled_nodes(double time) const
  {
    if (!controlled)
    {
      const Form form = [this](const Points &points, Integrand &integrand)
      { integrand.load[Integrand::value] = acts_at(points); };
      const Field moments = assembly.load(form, support, time).moments;
      controlled.emplace(moments.begin(), moments.end());
    }
    return *controlled;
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
          point_text(point, dim)));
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
      bounds_at(points.position(*bad), points.time);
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
    { return varies && bound ? mesh.sample(*bound, time) : Field(); };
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
        bounds = bounds_at(mesh.point(mesh.node_at(place)), time);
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
  void Control<dim>::for_each_run(double time,
                                  const Index &grid_offset,
                                  const std::function<void(const ControlRun &)> &visit) const
  {
    std::vector<double> shapes;
    const auto visit_batch = [&](const Index &row, const Points &points)
    {
      const PointValues acts = acts_at(points);
      if (!acts.any_nonzero())
        return;
      const PointValues weights = points.weighted(acts).expanded(points.size);
      const auto [lower, upper] = bounds_at(points, acts);

      // Whole cells make one run, and a list makes one for each cell.
      for (std::size_t first = 0, end = 0; first < points.size; first = end)
      {
        ControlRun run{};
        const Index cell{points.is_list() ? points.cells[first] : 0, row[1], row[2]};
        for (unsigned int d = 0; d < 3; ++d)
          run.first_node[d] = static_cast<long>(cell[d]) - static_cast<long>(grid_offset[d]);
        end = points.is_list() ? points.end_of_cell(first) : points.size;
        run.n_cells = points.is_list() ? 1 : points.n_cells;
        run.n_points = (end - first) / run.n_cells;
        shapes.clear();
        for (std::size_t q = 0; q < run.n_points; ++q)
          for (const double shape :
               shapes_at<dim>(points.is_list() ? points.unit[first + q] : gauss_rule(dim)[q].unit))
            shapes.push_back(shape);
        run.shapes = shapes.data();
        run.weights = weights.data() + first;
        run.lower = lower.data() ? RowValues(lower.data() + first) : lower.factor();
        run.upper = upper.data() ? RowValues(upper.data() + first) : upper.factor();
        run.owned = mesh.own_layers.contains(row[2]);
        if (std::any_of(run.weights, weights.data() + end, [](double w) { return w != 0; }))
          visit(run);
      }
    };
    quadrature.for_each_batch(support, time, mesh.layers, visit_batch);
  }

  template <int dim>
  double Control<dim>::error_squared(const Given &given, const Formula &exact) const
  {
    const ControlLaw law(given.solution.beta, problem.objective.sparsity_weight);
    const auto integral = [&](const Points &points)
    {
      const PointValues acts = acts_at(points);
      if (!acts.any_nonzero())
        return 0.;
      const auto [lower, upper] = bounds_at(points, acts);
      const PointValues f = pointwise(
          [&](double lambda, double low, double high) {
            return law(lambda, {low, high});
          },
          points.interpolate(given.adjoint), lower, upper);
      const PointValues error = f - points.evaluate(exact, acts);
      return points.integral(acts * error * error);
    };
    return quadrature.sum(support, given.time, integral);
  }

  template <int dim>
  double Control<dim>::value_at(const Given &given,
                                const Coordinates &point,
                                const Location &location,
                                double adjoint) const
  {
    bool is_supported = support.cells;
    for (unsigned int side = 0; side < support.sides.size(); ++side)
      is_supported |= support.sides[side] && location.sides[side];
    if (!is_supported || control.region(point, given.time) == 0)
      return 0;
    const ControlLaw law(given.solution.beta, problem.objective.sparsity_weight);
    return law(adjoint, bounds_at(point, given.time));
  }

  template <int dim>
  void Control<dim>::set_nodal_fields(const Given &given, NodalFields &fields) const
  {
    const double gamma = problem.objective.sparsity_weight;
    const ControlLaw law(given.solution.beta, gamma);
    const bool has_active_set = is_nonsmooth(problem);
    fields.control.resize(mesh.field_size());
    fields.active_set.resize(has_active_set ? mesh.field_size() : 0);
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
