#pragma once

#include "output/finished_solve.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// summary.json after these solves. `peak_memory_bytes` is that of the largest rank.
  std::string summary_text(const Case &problem,
                           const std::vector<FinishedSolve> &solves,
                           unsigned int n_ranks,
                           std::size_t peak_memory_bytes);
} // namespace mlqs::detail
