#include "fem/constraints.h"

#include "base/memory.h"
#include "fem/terms/terms.h"

namespace mlqs::detail
{
  namespace
  {
    MLQS_SIMD_CLONES void
    add_where_zero(double *sum, const double *term, const std::uint8_t *flags, std::size_t size)
    {
#pragma omp simd
      for (std::size_t i = 0; i < size; ++i)
      {
        const double value = term[i];
        sum[i] += flags[i] == 0 ? value : 0;
      }
    }
  } // namespace

  template <int dim>
  Constraints<dim>::Constraints(const Case::Boundary &boundary,
                                const Quadrature<dim> &quadrature,
                                double time)
      : boundary(boundary)
      , mesh(quadrature.mesh)
      , interior(quadrature.interior)
      , fixed_by(mesh.field_size())
  {
    Support maybe_dirichlet{false};
    for (unsigned int side = 0; side < maybe_dirichlet.sides.size(); ++side)
      maybe_dirichlet.sides[side] = !boundary.natural_sides[side];
    if (!quadrature.shape.is_cut() && boundary.natural_region.is_zero())
      fix_whole_sides();
    else
      quadrature.for_each_batch(maybe_dirichlet, time, mesh.stored_layers(),
                                [this](const Index &row, const Points &points)
                                { note_dirichlet_points(row, points); });
    if (quadrature.shape.is_cut())
    {
      const std::vector<bool> supported = quadrature.shape.supported_nodes();
      for (std::size_t place = 0; place < fixed_by.size(); ++place)
        if (!supported[place])
          fixed_by[place] = outside;
    }
    lifts_free_nodes = mesh.ranks.any(!near_cut.empty() && !boundary.value.is_zero());
    make_grid();
  }

  template <int dim>
  void Constraints<dim>::fix_whole_sides()
  {
    for (std::size_t first = 0; first < fixed_by.size(); first += mesh.n_nodes[0])
      for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const std::size_t at = side % 2 * mesh.n_cells[side / 2];
        if (boundary.natural_sides[side] || (side >= 2 && mesh.node_at(first)[side / 2] != at))
          continue;
        const Range nodes = side < 2 ? Range{at, at + 1} : Range{0, mesh.n_nodes[0]};
        for (std::size_t i = nodes.begin; i < nodes.end; ++i)
          fixed_by[first + i] |= 1U << side;
      }
  }

  /// Each Dirichlet point on a whole face fixes the corner that it is next to.
  template <int dim>
  void Constraints<dim>::note_dirichlet_points(const Index &row, const Points &points)
  {
    const PointValues natural = natural_at(boundary, points);
    for (std::size_t i = 0; i < points.size; ++i)
    {
      Index node{points.cells[i], row[1], row[2]};
      bool is_next_to_corner = natural[i] == 0;
      for (unsigned int d = 0; d < dim; ++d)
      {
        node[d] += points.unit[i][d] > 0.5 ? 1 : 0;
        is_next_to_corner &= std::abs(points.unit[i][d] - 0.5) > 0.25;
      }
      if (is_next_to_corner && points.is_cut())
        near_cut[mesh.place(node)] = *points.side;
      else if (is_next_to_corner)
        fixed_by[mesh.place(node)] |= 1U << *points.side;
    }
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

    // All time steps share one grid.
    const bool may_change = boundary.natural_region.depends_on_time();
    const auto left_out = [&](unsigned int side)
    { return counts[side] == 0 && !may_change ? 1U : 0U; };
    Index size{0, 0, 1};
    for (unsigned int d = 0; d < dim; ++d)
    {
      offset[d] = left_out(2 * d);
      size[d] = n_free == 0 && !may_change ? 0 : mesh.n_nodes[d] - offset[d] - left_out(2 * d + 1);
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
  bool Constraints<dim>::repeats_line_before(const Index &line) const
  {
    const std::size_t n = mesh.n_nodes[0];
    if (line[1] < 2 || line[1] >= mesh.n_cells[1])
      return false;
    for (const std::size_t k : {line[2] - 1, line[2], line[2] + 1})
      if (k < mesh.n_nodes[2])
        if (const std::uint8_t *const first = &fixed_by[mesh.place({0, line[1] - 2, k})];
            !std::equal(first, first + 3 * n, first + n))
          return false;
    return true;
  }

  template <int dim>
  std::vector<double> Constraints<dim>::restrict_to_grid(const Field &field) const
  {
    std::vector<double> vector = zeros(grid.n_nodes(), mesh.n_threads);
    if (!field.empty())
      for_each_free([&](std::size_t index, std::size_t place) { vector[index] = field[place]; },
                    mesh.n_threads);
    return vector;
  }

  template <int dim>
  Field Constraints<dim>::extend(const double *vector, const Field &known) const
  {
    Field field = mesh.zero_field();
    std::copy(known.begin(), known.end(), field.begin());
    LineLoop(grid.n_lines(), grid.nx, mesh.n_threads, mesh.ranks)
        .for_each(
            [&](std::size_t line)
            {
              add_where_zero(&field[first_place(line)], vector + line * grid.nx,
                             &fixed_by[first_place(line)], grid.nx);
            });
    mesh.exchange(field);
    return field;
  }

  template <int dim>
  Field Constraints<dim>::lift(double time) const
  {
    if (boundary.value.is_zero())
      return {};
    const auto only = [](unsigned int side)
    {
      SideSet sides{};
      sides[side] = true;
      return sides;
    };

    Field values = mesh.zero_field();
    const Range own = mesh.places(mesh.own_planes);
    for (std::size_t place = own.begin; place < own.end; ++place)
      for (unsigned int side = 0, count = 0; is_fixed(place) && side < 2 * dim; ++side)
        if (end_of(fixed_by[place], side) == 1)
        {
          const double value = interior.state_at(boundary.value, place, time, only(side));
          if (!std::isfinite(value))
            boundary.value.fail_at(interior.stand_in(place), time, only(side));
          values[place] += (value - values[place]) / ++count;
        }
    // Any value serves at a free node, since its unknown makes up for it.
    for (const auto &[place, side] : near_cut)
      if (own.contains(place) && is_free(place))
      {
        const double value = interior.state_at(boundary.value, place, time, only(side));
        values[place] = std::isfinite(value) ? value : 0;
      }
    mesh.exchange(values);
    return values;
  }

  template class Constraints<2>;
  template class Constraints<3>;
} // namespace mlqs::detail
