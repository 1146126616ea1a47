#pragma once

#include "output/finished_solve.h"
#include "problem/case.h"

#include <iosfwd>

namespace mlqs::detail
{
  /// Writes summary.json after these solves. `peak_memory_bytes` is that of the largest rank.
  void write_summary(std::ostream &out,
                     const Case &problem,
                     const std::vector<FinishedSolve> &solves,
                     const std::vector<std::string> &warnings,
                     unsigned int n_ranks,
                     std::size_t peak_memory_bytes);
} // namespace mlqs::detail
