#pragma once

#include "output/step.h"
#include "problem/case.h"

#include <iosfwd>

// The text files of a result. None depends on the locale.
namespace mlqs::detail
{
  /// "solution.vtu", or in a sweep "solution-0001.vtu" for the index 0.
  std::string field_file_name(const Case &problem, std::size_t index, const std::string &extension);

  /// Every node, x fastest, with 17 digits.
  void write_csv(std::ostream &out, const Nodes &nodes, const Solution &solution);

  /// ParaView's list of the steps of a sweep.
  std::string pvd_text(const Case &problem, const std::vector<FinishedStep> &steps);

  /// Misfit against control cost.
  std::string sweep_table_text(const std::vector<FinishedStep> &steps);

  std::string summary_text(const Case &problem,
                           const std::vector<FinishedStep> &steps,
                           std::size_t peak_memory_bytes);
} // namespace mlqs::detail
