#include "adapters/user_grid.h"

#include <mlqs/exceptions.h>

#include "grid/work_vector.h"

#include <algorithm>

namespace mlqs::detail
{
  UserGrid::UserGrid(const GridReference &shape,
                     const MatrixReference &matrix,
                     const std::string &name)
      : own_rows{matrix.own_rows[0], matrix.own_rows[1]}
      , nodes(shape.nodes)
      , ranks(matrix.ranks)
  {
    const auto [nx, ny, nz] = shape.counts;
    grid = shape.dimension == 3 ? Grid({nx, ny}, nz, {0, nz}) : Grid({nx, ny});
    n_rows = nodes ? nodes->size() : grid.n_global_nodes();
    matrix.check_size(*this, name);
    if (nodes)
    {
      std::vector<std::size_t> row_of_node(grid.n_global_nodes(), none);
      for (std::size_t row = 0; row < n_rows; ++row)
        row_of_node.at((*nodes)[row]) = row;
      rows = std::make_shared<const std::vector<std::size_t>>(std::move(row_of_node));
    }
    if (ranks)
      share_planes(matrix, name);
  }

  void UserGrid::share_planes(const MatrixReference &matrix, const std::string &name)
  {
    if (grid.dimension == 2)
      throw StructureMismatch("The " + name +
                              " is distributed, and in two dimensions the factorisation is serial. "
                              "Keep it on one rank.");

    // Each rank's rows must go on where those of the rank before end.
    std::vector<double> counts(ranks->size());
    counts[ranks->rank()] = static_cast<double>(own_rows.size());
    ranks->sum(counts.data(), counts.size());
    std::size_t first = 0;
    for (unsigned int other = 0; other < ranks->rank(); ++other)
      first += static_cast<std::size_t>(counts[other]);
    const bool is_in_order =
        matrix.rows_are_consecutive && (own_rows.empty() || own_rows.begin == first);
    own_rows = {first, first + own_rows.size()};

    const std::size_t plane_size = grid.nx * grid.ny;
    const auto plane_at = [&](std::size_t row) {
      return row == 0 ? 0 : row == n_rows ? grid.nz : node_of(row) / plane_size;
    };
    const bool starts_a_plane =
        first == 0 || first == n_rows || node_of(first - 1) / plane_size < plane_at(first);
    if (ranks->any(!is_in_order || !starts_a_plane))
      throw StructureMismatch("The " + name +
                              " is not partitioned by planes: each rank must own the rows of whole "
                              "planes of constant z, "
                              "the ranks in order. Give each rank a slab of cells, as "
                              "examples/dealii/distributed.cc does.");
    grid = {grid.plane(), grid.nz, {plane_at(own_rows.begin), plane_at(own_rows.end)}, *ranks};
  }

  void UserGrid::spread(const double *vector, double *on_grid) const
  {
    const std::size_t first_node = grid.planes.begin * grid.nx * grid.ny;
    if (!nodes)
      std::copy_n(vector, own_rows.size(), on_grid);
    for (std::size_t row = own_rows.begin; nodes && row < own_rows.end; ++row)
      on_grid[(*nodes)[row] - first_node] = *vector++;
  }

  void UserGrid::collect(const double *on_grid, double *vector) const
  {
    const std::size_t first_node = grid.planes.begin * grid.nx * grid.ny;
    if (!nodes)
      std::copy_n(on_grid, own_rows.size(), vector);
    for (std::size_t row = own_rows.begin; nodes && row < own_rows.end; ++row)
      *vector++ = on_grid[(*nodes)[row] - first_node];
  }

  ApproximateInverse UserGrid::wrap(ApproximateInverse inverse, std::size_t n_blocks) const
  {
    // The copy of this object also keeps the ranks alive.
    for (LinearMap *map : {&inverse.apply, &inverse.apply_transposed})
      *map = [self = *this, inner = *map, n_blocks](const double *source, double *result)
      {
        if (!self.is_partial())
          return inner(source, result);
        const std::size_t n = self.grid.n_nodes();
        WorkVector on_grid(n_blocks * n);
        for (std::size_t block = 0; block < n_blocks; ++block)
          self.spread(source + block * self.own_rows.size(), on_grid.data() + block * n);
        inner(on_grid.data(), on_grid.data());
        for (std::size_t block = 0; block < n_blocks; ++block)
          self.collect(on_grid.data() + block * n, result + block * self.own_rows.size());
      };
    return inverse;
  }
} // namespace mlqs::detail
