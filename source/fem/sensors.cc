#include "fem/sensors.h"

namespace mlqs::detail
{
  namespace
  {
    /// Collects scattered entries of a matrix.
    template <int dim>
    class FewEntries
    {
    public:
      explicit FewEntries(const Grid &grid)
          : grid(grid)
      {
      }

      /// The row and the column belong to these corners of one cell.
      void add(std::size_t row, unsigned int row_corner, unsigned int column_corner, double value)
      {
        const auto along = [&](unsigned int d) {
          return static_cast<int>(end_of(column_corner, d)) -
                 static_cast<int>(end_of(row_corner, d));
        };
        std::vector<double> &line = lines[row / grid.nx];
        line.resize(grid.stencil_size() * grid.nx);
        line[grid.place(along(0), along(1), along(2)) * grid.nx + row % grid.nx] += value;
      }

      /// Null if no rank has an entry. Collective.
      SharedMatrix matrix(bool symmetric) const
      {
        if (!grid.ranks->any(!lines.empty()))
          return nullptr;
        const auto result = std::make_shared<GridMatrix>(grid, symmetric);
        GridMatrix::Writer writer(*result, lines.size());
        for (const auto &[index, line] : lines)
          writer.write(index, line.data());
        return result;
      }

    private:
      const Grid &grid;
      std::map<std::size_t, std::vector<double>> lines;
    };
  } // namespace

  template <int dim>
  Sensors<dim>::Sensors(const Case &problem,
                        const Quadrature<dim> &quadrature,
                        const Unknowns<dim> &unknowns)
      : sensors(problem.objective.sensors)
      , mesh(quadrature.mesh)
      , unknowns(unknowns)
      , shares(unknowns.n_steps() + 1)
      , known(sensors.size())
  {
    std::vector<Coordinates> points;
    for (std::size_t r = 0; r < sensors.size(); ++r)
    {
      points.push_back(sensors[r].point);
      // A time that misses the end of a step by round-off belongs to that step alone.
      constexpr double slack = 1e-9;
      const double in_steps = problem.time ? sensors[r].time / unknowns.step_size() : 1;
      const auto step =
          std::min(static_cast<std::size_t>(in_steps + 1 - slack), unknowns.n_steps());
      const double early = static_cast<double>(step) - in_steps;
      const double before = early > slack ? early : 0;
      shares[step].push_back({r, 1 - before, before});
      if (before > 0)
        shares[step - 1].push_back({r, before, 0});
    }
    locations = locate(quadrature, points,
                       [&](std::size_t r) {
                         return std::pair(problem.objective.origin_of(sensors[r]), "the sensor");
                       });
    for (std::size_t step = 0; step < shares.size(); ++step)
      if (has_readings_in(step))
        if (const auto field = unknowns.known(step); step == 0 || !problem.boundary.value.is_zero())
          add_readings(step, *field, known.data());
  }

  template <int dim>
  void Sensors<dim>::add_readings(std::size_t step, const Field &state, double *readings) const
  {
    std::vector<Location> used;
    for (const Share &share : shares[step])
      used.push_back(locations[share.reading]);
    const std::vector<double> values = values_at(mesh, state, used);
    for (std::size_t k = 0; k < used.size(); ++k)
      readings[shares[step][k].reading] += shares[step][k].factor * values[k];
  }

  template <int dim>
  void Sensors<dim>::add_to(std::size_t step, DiscreteStep &equations) const
  {
    if (!has_readings_in(step))
      return;
    const auto now = unknowns.constraints(step);
    const auto before = unknowns.constraints(step - 1);
    FewEntries<dim> mass(now->grid);
    FewEntries<dim> across_ranks(now->grid);
    std::vector<double> target = *equations.target;
    for (const auto &[reading, factor, factor_before] : shares[step])
    {
      // The objective is divided by the step size.
      const double weight = factor * sensors[reading].weight / unknowns.step_size();
      const Index &cell = locations[reading].cell;
      const auto shapes = shapes_at<dim>(locations[reading].unit);
      for (unsigned int a = 0; a < shapes.size() && weight > 0; ++a)
      {
        const auto row = now->index_of(corner_of(cell, a));
        if (!row)
          continue;
        target[*row] += weight * shapes[a] * (sensors[reading].value - known[reading]);
        for (unsigned int b = 0; b < shapes.size(); ++b)
        {
          const Index column = corner_of(cell, b);
          const double entry = weight * (shapes[a] * shapes[b]);
          if (now->is_free(mesh.place(column)))
            mass.add(*row, a, b, entry * factor);
          if (step == 1 || entry * factor_before == 0 || !before->is_free(mesh.place(column)))
            continue;
          if (const auto own = before->index_of(column))
            equations.observation_across_steps.push_back({*row, *own, entry * factor_before});
          else
            across_ranks.add(*row, a, b, entry * factor_before);
        }
      }
    }

    equations.target = std::make_shared<const std::vector<double>>(std::move(target));
    equations.matrices.observation_before = across_ranks.matrix(false);
    SharedMatrix &observation = equations.matrices.observation_mass;
    if (const SharedMatrix of_sensors = mass.matrix(true))
      observation = observation->is_zero() ? of_sensors : combine(1, *observation, 1, *of_sensors);
  }

  template <int dim>
  std::vector<ReadingShare> Sensors<dim>::shares_of_unknowns(std::size_t step) const
  {
    std::vector<ReadingShare> result;
    const auto constraints = unknowns.constraints(step);
    for (const Share &share : shares[step])
      result.push_back({share.reading, share.factor,
                        shapes_of_unknowns(*constraints, locations[share.reading])});
    return result;
  }

  template <int dim>
  std::vector<bool> Sensors<dim>::observed_nodes() const
  {
    std::vector<bool> observed(mesh.field_size());
    for (std::size_t r = 0; r < sensors.size(); ++r)
      if (sensors[r].weight > 0 && mesh.own_layers.contains(locations[r].cell[2]))
        observed[mesh.place(locations[r].cell)] = true;
    return observed;
  }

  template class Sensors<2>;
  template class Sensors<3>;
} // namespace mlqs::detail
