#include "fem/constraints.h"

namespace mlqs::detail
{
  template <int dim>
  Constraints<dim>::Constraints(const Case::Boundary &boundary,
                                const Quadrature<dim> &quadrature,
                                double time)
      : boundary(boundary)
      , mesh(quadrature.mesh)
      , fixed_by(mesh.field_size())
  {
    // Each Gauss point on a Dirichlet side fixes the corner that it is next to.
    const auto fix_corners = [&](const Index &row, const Points &points)
    {
      for (std::size_t i = 0; i < points.size; ++i)
      {
        Index node{points.cells[i], row[1], row[2]};
        bool is_next_to_corner = true;
        for (unsigned int d = 0; d < dim; ++d)
        {
          node[d] += points.unit[i][d] > 0.75 ? 1 : 0;
          is_next_to_corner &= points.unit[i][d] > 0.75 || points.unit[i][d] < 0.25;
        }
        if (is_next_to_corner)
          fixed_by[mesh.place(node)] |= 1U << *points.side;
      }
    };
    Support dirichlet_sides{false};
    for (unsigned int side = 0; side < 2 * dim; ++side)
      dirichlet_sides.sides[side] = !boundary.natural_sides[side];
    quadrature.for_each_batch(dirichlet_sides, time, mesh.stored_layers(), fix_corners);
    make_grid();
  }

  template <int dim>
  void Constraints<dim>::make_grid()
  {
    // The free nodes on each side, and in all.
    std::array<double, 7> counts{};
    for (Index node{0, 0, mesh.own_planes.begin}; node[2] < mesh.own_planes.end; ++node[2])
      for (node[1] = 0; node[1] < mesh.n_nodes[1]; ++node[1])
      {
        const std::uint8_t *const line = &fixed_by[mesh.place(node)];
        const auto in_line = static_cast<double>(std::count(line, line + mesh.n_nodes[0], 0));
        counts[0] += line[0] == 0;
        counts[1] += line[mesh.n_cells[0]] == 0;
        for (unsigned int side = 2; side < 2 * dim; ++side)
          counts[side] += node[side / 2] == side % 2 * mesh.n_cells[side / 2] ? in_line : 0;
        counts.back() += in_line;
      }
    mesh.ranks.sum(counts.data(), counts.size());
    n_free = static_cast<std::size_t>(counts.back());

    Index size{0, 0, 1};
    for (unsigned int d = 0; d < dim; ++d)
    {
      offset[d] = counts[2 * d] == 0 ? 1 : 0;
      size[d] = n_free == 0 ? 0 : mesh.n_nodes[d] - offset[d] - (counts[2 * d + 1] == 0 ? 1 : 0);
    }
    const auto to_grid = [&](std::size_t plane)
    { return std::clamp(plane, offset[2], offset[2] + size[2]) - offset[2]; };
    const GridShape plane{size[0], size[1]};
    grid = dim == 2
               ? Grid(plane)
               : Grid(plane, size[2],
                      {to_grid(mesh.own_planes.begin), to_grid(mesh.own_planes.end)}, mesh.ranks);
  }

  template <int dim>
  std::optional<std::size_t> Constraints<dim>::index_of(const Index &node) const
  {
    if (!mesh.own_planes.contains(node[2]) || !is_free(mesh.place(node)))
      return std::nullopt;
    return node[0] - offset[0] +
           grid.nx * (node[1] - offset[1] + grid.ny * (node[2] - offset[2] - grid.planes.begin));
  }

  template <int dim>
  std::vector<double> Constraints<dim>::restrict_to_grid(const Field &field) const
  {
    std::vector<double> vector(grid.n_nodes());
    if (!field.empty())
      for_each_free([&](std::size_t index, std::size_t place) { vector[index] = field[place]; });
    return vector;
  }

  template <int dim>
  Field Constraints<dim>::extend(const double *vector, Field field) const
  {
    field.resize(mesh.field_size());
    for_each_free([&](std::size_t index, std::size_t place) { field[place] += vector[index]; });
    mesh.exchange(field);
    return field;
  }

  template <int dim>
  Field Constraints<dim>::boundary_values(double time) const
  {
    Field values(boundary.value.is_zero() ? 0 : mesh.field_size());
    for (std::size_t place = 0; place < values.size(); ++place)
      for (unsigned int side = 0, count = 0; !is_free(place) && side < 2 * dim; ++side)
        if (fixed_by[place] >> side & 1)
        {
          SideSet sides{};
          sides[side] = true;
          const double value = boundary.value(mesh.point(mesh.node_at(place)), time, sides);
          values[place] += (value - values[place]) / ++count;
        }
    return values;
  }

  template class Constraints<2>;
  template class Constraints<3>;
} // namespace mlqs::detail
