#pragma once

#include "problem/solution.h"

#include <iosfwd>

namespace mlqs::detail
{
  /// Writes the mesh and each field that the solution has as a compressed VTU file.
  void write_vtu(std::ostream &out, const Nodes &nodes, const Solution &solution);
} // namespace mlqs::detail
