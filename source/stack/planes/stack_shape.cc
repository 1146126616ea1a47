#include "stack/planes/stack_shape.h"

#include <mlqs/exceptions.h>

#include "factor/plan.h"

namespace mlqs::detail
{
  Orientation::Orientation(const Grid &grid, unsigned int normal, unsigned int n_threads)
      : axes{normal == 0 ? 1U : 0U, normal == 2 ? 1U : 2U, normal}
  {
    if (grid.dimension != 3)
      throw InvalidArgument("Multigrid across planes needs a grid in three dimensions.");
    if (normal > 2 || (normal != 2 && grid.ranks->size() > 1))
      throw InvalidArgument("The planes lie across axis 0, 1 or 2, and across 2 on several ranks.");

    const std::array<std::size_t, 3> counts{grid.nx, grid.ny, grid.nz};
    if (!lines_run_along_x({counts[axes[0]], counts[axes[1]]}))
      std::swap(axes[0], axes[1]);
    const std::array<std::size_t, 3> grid_steps{1, grid.nx, grid.nx * grid.ny};
    steps = {grid_steps[axes[0]], grid_steps[axes[1]], grid_steps[axes[2]]};
    shape = {counts[axes[0]], counts[axes[1]],
             counts[normal],  normal == 2 ? grid.planes : Range{0, counts[normal]},
             grid.ranks,      std::max(n_threads, 1U)};
  }

  unsigned int Orientation::grid_place(int place, int dz) const
  {
    constexpr std::array<int, 3> step{1, 3, 9};
    return 13 + (place % 3 - 1) * step[axes[0]] + (place / 3 - 1) * step[axes[1]] +
           dz * step[axes[2]];
  }
} // namespace mlqs::detail
