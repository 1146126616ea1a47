#pragma once

#include "grid/system_matrices.h"

namespace mlqs::detail
{
  /**
   * The problem with steps 2j and 2j + 1 joined, on the rank that has the first of them. The joined
   * equation is the sum of the two, so an odd step at the end needs no weight. Collective.
   */
  SystemMatrices join_steps(const SystemMatrices &fine);
} // namespace mlqs::detail
