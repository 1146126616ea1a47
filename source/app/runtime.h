#pragma once

#include "adapters/launcher.h"
#include "base/ranks.h"

#include <string>

// The libraries that the program runs on.
namespace mlqs::detail
{
  /// "mlqs 0.2.0 (deal.II 9.4.1, kernel avx2)"
  std::string version_line();

  /// Starts MPI. Throws SystemFailure if that does not find the launcher's other processes.
  const Ranks &join_ranks(const Launch &launch);

  /// Holds deal.II, BLAS and OpenMP to this many threads.
  void limit_threads(unsigned int n_threads);
} // namespace mlqs::detail
