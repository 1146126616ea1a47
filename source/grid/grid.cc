#include "grid/grid.h"

namespace mlqs::detail
{
  LineNeighbours::LineNeighbours(const Grid &grid, std::size_t node_size)
      : grid(grid)
      , line_size(grid.nx * node_size)
      , halo(grid.ranks->connect(grid.planes, grid.nz, grid.ny * line_size * sizeof(double)))
      , below(grid.planes.begin > 0 ? grid.ny * line_size : 0)
      , above(grid.planes.end < grid.nz ? grid.ny * line_size : 0)
  {
  }

  void LineNeighbours::look_at(const double *vector)
  {
    own = vector;
    const std::size_t last_plane = grid.planes.empty() ? 0 : grid.n_lines() - grid.ny;
    halo->exchange(own, own + last_plane * line_size, below.data(), above.data());
  }

  const double *LineNeighbours::at(std::size_t line, int dy, int dz) const
  {
    // An index of -1 wraps round to a large one.
    const std::size_t j = line % grid.ny + dy;
    const std::size_t k = grid.planes.begin + line / grid.ny + dz;
    if (j >= grid.ny || k >= grid.nz)
      return nullptr;
    if (grid.planes.contains(k))
      return own + ((k - grid.planes.begin) * grid.ny + j) * line_size;
    return (dz < 0 ? below : above).data() + j * line_size;
  }
} // namespace mlqs::detail
