#include "fem/resolution.h"

#include "fem/misfit.h"
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  namespace
  {
    /// A formula that is integrated, where `mask` is not zero.
    struct Density
    {
      const Formula &formula;
      const Formula &mask;
      Support support;
    };

    /// What the quadrature points see of a density.
    struct Evidence
    {
      /// The integral of its modulus.
      double mass = 0;
      /// The sum over the cells of how far the midpoint rule is from Gauss's.
      double disagreement = 0;
      /// The largest term of that sum, and its place.
      double worst = 0;
      Coordinates place{};

      void add(const Evidence &other)
      {
        mass += other.mass;
        disagreement += other.disagreement;
        place = other.worst > worst ? other.place : place;
        worst = std::max(worst, other.worst);
      }
    };

    Evidence examine(const Points &points, const PointValues &density)
    {
      if (!density.any_nonzero())
        return {};
      Evidence evidence;
      if (points.is_cut())
      {
        evidence.mass =
            points.integral(pointwise([](double value) { return std::abs(value); }, density));
        return evidence;
      }

      // A list of whole faces is ordered [face][point], and whole cells [point][cell].
      const Rule &rule = gauss_rule(points.dimension - (points.is_list() ? 1 : 0));
      const std::size_t n_cells = points.size / rule.size();
      const std::size_t cell_stride = points.is_list() ? rule.size() : 1;
      const std::size_t point_stride = points.is_list() ? 1 : n_cells;
      const PointValues terms = density * points.measure;
      std::vector<double> by_gauss(n_cells);
      for (std::size_t q = 0; q < rule.size(); ++q)
      {
        const double weight = points.is_list() ? 1 : rule[q].weight;
        for (std::size_t cell = 0; cell < n_cells; ++cell)
          by_gauss[cell] += weight * std::abs(terms[q * point_stride + cell * cell_stride]);
      }
      const std::size_t middle = rule.size() / 2;
      const double to_midpoint_rule = points.is_list() ? 1 / rule[middle].weight : 1;
      for (std::size_t cell = 0; cell < n_cells; ++cell)
      {
        const std::size_t i = middle * point_stride + cell * cell_stride;
        const double difference = std::abs(by_gauss[cell] - to_midpoint_rule * std::abs(terms[i]));
        evidence.add({by_gauss[cell], difference, difference,
                      difference > evidence.worst ? points.position(i) : Coordinates{}});
      }
      return evidence;
    }

    /// A peak on a node escapes all Gauss points. This is the integral that each cell would have
    /// with the value next to its lowest corner; on the corner itself, an integrable pole would
    /// look like such a peak.
    template <int dim>
    Evidence highest_peak(const Quadrature<dim> &quadrature, const Density &density, double time)
    {
      constexpr Coordinates near_corner{1e-3, 1e-3, 1e-3};
      const Mesh<dim> &mesh = quadrature.mesh;
      const Field values = mesh.sample(density.formula, time, near_corner);
      const Range own = mesh.places(mesh.own_layers);
      Evidence peak;
      double highest = 0;
      for (std::size_t place = own.begin; place < own.end; ++place)
        if (const double value = std::abs(values[place]); value > highest && std::isfinite(value))
        {
          const Index cell = mesh.node_at(place);
          const Coordinates point = mesh.point(cell, near_corner);
          if (!quadrature.shape.contains(point) ||
              !(std::abs(density.mask.unchecked(point, time)) > 0))
            continue;

          highest = value;
          peak = {0, 0, value * mesh.volume_factor(cell, near_corner), point};
        }
      return peak;
    }

    /// Where the mesh plainly fails to resolve a density, if it does.
    template <int dim>
    std::optional<Coordinates> find_unresolved(const Case &problem,
                                               const Quadrature<dim> &quadrature,
                                               const Density &density,
                                               double time)
    {
      // A jump changes each cell that it cuts by at most 5/18 of its height, so it stays below this
      // share of the whole unless it bounds something as narrow as a cell.
      constexpr double largest_disagreement = 0.5;
      constexpr double largest_peak = 3;

      std::vector<Evidence> rows(quadrature.mesh.n_own_rows());
      quadrature.for_each_own_batch(
          density.support, time,
          [&](std::size_t number, const Index &, const Points &points)
          {
            const bool is_flux = &density.formula == &problem.boundary.flux;
            const PointValues used = indicator(is_flux ? natural_at(problem.boundary, points)
                                                       : points.evaluate(density.mask));
            // The initial state need have no value between the nodes.
            const bool is_initial =
                problem.time && &density.formula == &problem.time->initial_state;
            rows[number].add(examine(points, is_initial
                                                 ? points.evaluate_unchecked(density.formula)
                                                 : used * points.evaluate(density.formula, used)));
          });
      const auto total = [&](const std::vector<Evidence> &own)
      {
        Evidence sum;
        for (const Evidence &part : gather_all(quadrature.mesh.ranks, own))
          sum.add(part);
        return sum;
      };
      const Evidence seen = total(rows);
      if (seen.disagreement > largest_disagreement * seen.mass)
        return seen.place;
      if (!density.support.cells)
        return std::nullopt;
      const Evidence peak = total({highest_peak(quadrature, density, time)});
      return peak.worst > largest_peak * seen.mass ? std::optional(peak.place) : std::nullopt;
    }
  } // namespace

  template <int dim>
  void warn_of_unseen_data(const Case &problem,
                           const Quadrature<dim> &quadrature,
                           const std::vector<double> &times,
                           Observer &observer)
  {
    const Formula everywhere(1);
    // Data that vary in time are examined in a few steps, spread evenly from the last back.
    const auto is_resolved = [&](const Density &density, const std::vector<double> &at)
    {
      constexpr std::size_t n_examined = 4;
      const bool varies = density.formula.depends_on_time() || density.mask.depends_on_time();
      const std::size_t count = !density.formula.depends_on_space() || density.mask.is_zero() ? 0
                                : varies ? std::min(n_examined, at.size())
                                         : 1;
      for (std::size_t k = 0; k < count; ++k)
        if (const auto place = find_unresolved(problem, quadrature, density,
                                               at[at.size() - 1 - k * at.size() / count]))
        {
          observer.warn(density.formula.origin().message(
              "the mesh does not resolve these data near " +
              point_text(*place, problem.mesh.n_axes()) +
              ": they change on a scale below a cell, so the result depends on where the "
              "quadrature points happen to lie. "
              "Refine the mesh" +
              (&density.formula == &problem.equation.source ? ", or use Equation/Point sources"
                                                            : "")));
          return false;
        }
      return true;
    };

    is_resolved({problem.equation.source, everywhere, {}}, times);
    is_resolved({problem.equation.reaction, everywhere, {}}, times);
    is_resolved({problem.boundary.flux, everywhere, {false, support_of_equation(problem).sides}},
                times);
    if (problem.time)
      is_resolved({problem.time->initial_state, everywhere, {}}, {0.});
    if (!problem.is_control && !problem.control.is_given())
      return;
    for (const Formula &actuator : problem.control.actuators)
      is_resolved(
          {actuator, problem.control.region, Support::sides_or_cells(problem.control.sides)},
          times);

    if (!problem.is_control)
      return;

    const auto check = [&](const Misfit &misfit, const std::vector<double> &at)
    {
      const auto is_observed = [&](const Points &points)
      { return (points.present * misfit.weight_at(points)).any_nonzero(); };
      if (!quadrature.holds_somewhere(misfit.support, at, misfit.weight.depends_on_time(),
                                      is_observed))
        observer.warn((misfit.weight.is_constant() && !misfit.weight.is_zero()
                           ? problem.objective.sides_origin
                           : misfit.weight.origin())
                          .message("nothing is observed: no quadrature point has a positive "
                                   "weight, so this misfit is zero whatever u is. "
                                   "Enlarge the observed region, refine the mesh, or use "
                                   "Objective/Sensor file for readings at points"));
      else if (is_resolved({misfit.weight, everywhere, misfit.support}, at))
        is_resolved({misfit.target, misfit.weight, misfit.support}, at);
    };
    const std::vector<Sensor> &sensors = problem.objective.sensors;
    const bool has_other_target =
        has_final_target(problem) ||
        std::any_of(sensors.begin(), sensors.end(),
                    [](const Sensor &sensor) { return sensor.weight > 0; });
    if (!problem.objective.observation_weight.is_zero() || !has_other_target)
      check(tracking_misfit(problem), times);
    if (has_final_target(problem))
      check(final_misfit(problem), {times.back()});
  }

  template void
  warn_of_unseen_data(const Case &, const Quadrature<2> &, const std::vector<double> &, Observer &);
  template void
  warn_of_unseen_data(const Case &, const Quadrature<3> &, const std::vector<double> &, Observer &);
} // namespace mlqs::detail
