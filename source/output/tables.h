#pragma once

#include "output/finished_solve.h"
#include "problem/case.h"

#include <iosfwd>

// The CSV files of a result. None depends on the locale.
namespace mlqs::detail
{
  /// The first line of a table of nodes.
  std::string node_table_header(const Case &problem);

  /// This rank's nodes that have a value, x fastest, with 17 digits. A plane that two ranks have
  /// is left to the upper one.
  void write_node_rows(std::ostream &out,
                       const Case &problem,
                       const Nodes &nodes,
                       const NodalFields &fields);

  /// The figures of each time step.
  std::string history_table_text(const Case &problem, const Solution &solution);

  /// Misfit against control cost.
  std::string sweep_table_text(const std::vector<FinishedSolve> &solves);
} // namespace mlqs::detail
