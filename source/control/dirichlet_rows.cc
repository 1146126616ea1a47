#include "control/dirichlet_rows.h"

#include "grid/operator_diagnosis.h"
#include "grid/work_vector.h"

#include <cstring>

namespace mlqs::detail
{
  DirichletRows::DirichletRows(StepMatrices &matrices)
      : given(matrices)
  {
    const GridMatrix &stiffness = *given.stiffness;
    const Grid &grid = stiffness.grid;
    bool are_coupled = !stiffness.symmetric;
    std::vector<std::size_t> on_line;
    for (std::size_t line = 0; line < grid.n_lines(); ++line)
    {
      if (line == 0 || stiffness.line(line) != stiffness.line(line - 1))
      {
        on_line.clear();
        for (std::size_t i = 0; i < grid.nx; ++i)
          if (is_detached(stiffness, line, i) && stiffness.diagonal(line * grid.nx + i) != 0)
            on_line.push_back(i);
      }
      for (const std::size_t i : on_line)
      {
        nodes.push_back(line * grid.nx + i);
        are_coupled = are_coupled || !is_detached(*given.observation_mass, line, i) ||
                      !is_detached(*given.control_mass, line, i);
      }
    }
    has_changed_matrices = grid.ranks->any(are_coupled && !nodes.empty());
    if (!has_changed_matrices)
      return;

    WorkVector indicator(grid.n_nodes());
    for (const std::size_t node : nodes)
      indicator[node] = 1;
    matrices.stiffness = without_their_columns(given.stiffness, indicator.data());
    matrices.observation_mass = without_their_columns(given.observation_mass, indicator.data());
    matrices.control_mass = given.control_mass == given.observation_mass
                                ? matrices.observation_mass
                                : without_their_columns(given.control_mass, indicator.data());
  }

  SharedMatrix DirichletRows::without_their_columns(const SharedMatrix &matrix,
                                                    const double *indicator) const
  {
    const Grid &grid = matrix->grid;
    LineNeighbours neighbours(grid, 1);
    neighbours.look_at(indicator);
    const auto repeats_line_before = [&](std::size_t line)
    {
      bool repeats = line % grid.ny >= 2 && line % grid.ny + 1 < grid.ny &&
                     matrix->line(line) == matrix->line(line - 1);
      // The three lines around this one, in each plane, equal those around the line before.
      for (int dz = -1; dz <= 1 && repeats; ++dz)
        if (const double *const first = neighbours.at(line, -1, dz))
          repeats = std::memcmp(first - grid.nx, first, 3 * grid.nx * sizeof(double)) == 0;
      return repeats;
    };
    const auto result = std::make_shared<GridMatrix>(grid, false);
    GridMatrix::Writer writer(*result, grid.n_lines());
    for (std::size_t line = 0; line < grid.n_lines(); ++line)
    {
      if (repeats_line_before(line))
      {
        writer.repeat(line, line - 1);
        continue;
      }
      std::vector<double> entries(matrix->line(line), matrix->line(line) + matrix->line_size());
      for (int place = 0; place < static_cast<int>(grid.stencil_size()); ++place)
      {
        const double *const other =
            neighbours.at(line, place / 3 % 3 - 1, grid.dimension == 3 ? place / 9 - 1 : 0);
        for (std::size_t i = 0; other && i < grid.nx && place != static_cast<int>(grid.place(0, 0));
             ++i)
          if (double &entry = entries[place * grid.nx + i];
              entry != 0 && indicator[line * grid.nx + i] + other[i + place % 3 - 1] > 0)
            entry = 0;
      }
      writer.write(line, entries.data());
    }
    result->symmetric = result->is_nearly_symmetric();
    return result;
  }

  std::vector<double>
  DirichletRows::eliminate(double *load, double *target, double *state, double *adjoint) const
  {
    std::vector<double> values(nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k)
      values[k] = load[nodes[k]] / given.stiffness->diagonal(nodes[k]);
    if (has_changed_matrices)
    {
      WorkVector field(given.stiffness->grid.n_nodes());
      restore(values, field.data());
      given.stiffness->vmult_add(load, field.data(), -1);
      given.observation_mass->vmult_add(target, field.data(), -1);
    }
    for (const std::size_t node : nodes)
      load[node] = target[node] = state[node] = adjoint[node] = 0;
    return values;
  }

  void DirichletRows::restore(const std::vector<double> &values, double *state) const
  {
    for (std::size_t k = 0; k < nodes.size(); ++k)
      state[nodes[k]] = values[k];
  }
} // namespace mlqs::detail
