#include "fem/state_range.h"

#include "fem/terms/terms.h"

namespace mlqs::detail
{
  template <int dim>
  StateRange<dim>::StateRange(const Case &problem,
                              const Quadrature<dim> &quadrature,
                              const Unknowns<dim> &unknowns)
      : problem(problem)
      , quadrature(quadrature)
      , unknowns(unknowns)
  {
    const Mesh<dim> &mesh = quadrature.mesh;
    const Range own = mesh.places(mesh.own_planes);
    if (!quadrature.shape.is_cut())
    {
      runs.push_back(own);
      return;
    }
    std::vector<bool> counts = quadrature.shape.supported_nodes();
    for (Index row{0, 0, mesh.layers.begin}; row[2] < mesh.layers.end; ++row[2])
      for (row[1] = 0; row[1] < mesh.n_cells[1]; ++row[1])
        for (const CutCell<dim> &cut : quadrature.shape.cut_cells(row))
          for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
            counts[mesh.place(corner_of({cut.position, row[1], row[2]}, corner))] = false;
    for (std::size_t place = own.begin; place < own.end; ++place)
      if (counts[place])
      {
        if (runs.empty() || runs.back().end != place)
          runs.push_back({place, place});
        ++runs.back().end;
      }
  }

  template <int dim>
  std::array<Extreme, 2> StateRange<dim>::extremes(std::size_t step, const Field &state) const
  {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Range &run : runs)
    {
#pragma omp simd reduction(min : low) reduction(max : high)
      for (std::size_t place = run.begin; place < run.end; ++place)
      {
        low = state[place] < low ? state[place] : low;
        high = state[place] > high ? state[place] : high;
      }
    }
    std::array<double, 2> largest{-low, high};
    quadrature.mesh.ranks.max(largest.data(), largest.size());
    return {{{-largest[0], step}, {largest[1], step}}};
  }

  template <int dim>
  bool StateRange<dim>::allows(double value, bool upwards, std::size_t last_step) const
  {
    const double sign = upwards ? 1 : -1;
    if (problem.is_control || problem.control.is_given())
    {
      const std::optional<Formula> &bound =
          upwards ? problem.control.upper_bound : problem.control.lower_bound;
      if (!bound || !bound->is_constant() || sign * (*bound)({}) > 0)
        return true;
    }
    if (problem.time && sign * extremes(0, *unknowns.known(0))[upwards].value >= sign * value)
      return true;

    std::vector<double> times(last_step);
    for (std::size_t k = 0; k < last_step; ++k)
      times[k] = unknowns.time(k + 1);
    const Case::Equation &equation = problem.equation;
    const Case::Boundary &boundary = problem.boundary;
    for (const auto &[point, strength] : equation.point_sources)
      for (const double time : times)
        if (sign * strength(point, time) > 0)
          return true;

    // Of the equation rate * u = supply, which a Dirichlet condition is too, with the rate one.
    const auto drives = [&](const Points &points, const PointValues &supply,
                            const PointValues &rate, const PointValues &used)
    {
      const auto beyond = [&](double s, double r, double is_used)
      { return is_used != 0 && (r < 0 || sign * (s - r * value) > 0) ? 1. : 0.; };
      return points.find(pointwise(beyond, supply, rate, used)).has_value();
    };
    const auto on_sides = [&](const Points &points)
    {
      const PointValues natural = natural_at(boundary, points);
      return drives(points, points.evaluate_unchecked(boundary.flux),
                    points.evaluate_unchecked(boundary.robin), natural) ||
             drives(points, points.evaluate_unchecked(boundary.value), 1, 1 - natural);
    };
    const auto in_cells = [&](const Points &points)
    {
      return drives(points, points.evaluate(equation.source), points.evaluate(equation.reaction),
                    1) ||
             (problem.time && points.is_cut() &&
              drives(points, points.at_time(0).evaluate_unchecked(problem.time->initial_state), 1,
                     1));
    };
    Support sides{false};
    sides.sides.fill(true);
    if (quadrature.holds_somewhere(sides, times,
                                   unknowns.known_varies() || boundary.flux.depends_on_time() ||
                                       boundary.robin.depends_on_time(),
                                   on_sides) ||
        quadrature.holds_somewhere(
            {}, times, equation.source.depends_on_time() || equation.reaction.depends_on_time(),
            in_cells))
      return true;

    // Between the quadrature points, a Dirichlet node may have a value of its own.
    bool found = false;
    for (std::size_t step = 1; step <= (unknowns.known_varies() ? last_step : 1) && !found; ++step)
    {
      const auto known = unknowns.known(step);
      const auto constraints = unknowns.constraints(step);
      for (const Range &run : runs)
        for (std::size_t place = run.begin; place < run.end && !known->empty(); ++place)
          found |= constraints->is_fixed(place) && sign * (*known)[place] >= sign * value;
      found = quadrature.mesh.ranks.any(found);
    }
    return found;
  }

  template class StateRange<2>;
  template class StateRange<3>;
} // namespace mlqs::detail
