#pragma once

#include "output/finished_solve.h"
#include "output/log.h"
#include "output/run_description.h"

// What the log says of a case and its solutions.
namespace mlqs::detail
{
  void report_case(Log &log, const Case &problem, const RunDescription &run, unsigned int n_ranks);

  /// Opens the part of the log for one value of beta.
  void report_beta(Log &log, const Case &problem, std::size_t index);

  void report_solution(Log &log, const Case &problem, const Solution &solution);

  /// The table of a sweep, the times and the peak memory.
  void report_totals(Log &log,
                     const std::vector<FinishedSolve> &solves,
                     unsigned int n_ranks,
                     std::size_t peak_memory_bytes);
} // namespace mlqs::detail
