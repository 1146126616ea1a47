#pragma once

#include "base/ranks.h"

#include <functional>

namespace mlqs::detail
{
  /// Starts MPI unless it runs, and returns the ranks of MPI_COMM_WORLD. What this has started ends
  /// with the process. Without MPI or Trilinos in deal.II, it returns one rank alone.
  const Ranks &start_mpi();

  /**
   * For a rank of start_mpi() that has failed, wherever the others are. `report` is called on one
   * of the ranks that fail, and returns the exit status.
   *
   * If all ranks fail, this returns that status on each. If not, it ends them all.
   */
  int fail_on_all_ranks(const std::function<int()> &report);
} // namespace mlqs::detail
