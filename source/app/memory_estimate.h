#pragma once

#include "base/ranks.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// What a run adds to the resident size of each rank at its peak, in bytes.
  double estimate_memory(const Case &problem, unsigned int n_ranks = 1);

  /// Throws SystemFailure, with the estimate and the limit, if the ranks on this machine cannot
  /// fit. Collective.
  void refuse_if_too_large(const Case &problem, double bytes_a_rank, const Ranks &ranks);
} // namespace mlqs::detail
