#pragma once

#include "base/range.h"

#include <vector>

namespace mlqs::detail
{
  /// Consecutive cells or nodes along x, on the line j of plane k.
  struct Run
  {
    Range along_x;
    std::size_t j;
    std::size_t k;
  };

  /// The number of each run's connected piece, counted from zero in the order of their first runs.
  /// Runs are connected if they touch, also by a corner. They must be sorted by k, j and x.
  std::vector<unsigned int> number_pieces(const std::vector<Run> &runs);
} // namespace mlqs::detail
