#pragma once

#include <mlqs/grid_shape.h>

namespace mlqs::detail
{
  /// The order depends on the shorter side whichever way the lines run. So they follow the
  /// numbering, unless they would fill the lanes much worse than the others.
  inline bool lines_run_along_x(const GridShape &grid)
  {
    return grid.nx >= 128 || 4 * grid.nx >= 3 * grid.ny;
  }
} // namespace mlqs::detail
