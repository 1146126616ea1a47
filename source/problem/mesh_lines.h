#pragma once

#include "problem/case.h"

namespace mlqs::detail
{
  /// Throws InputError if an axis has too few cells for its Mesh/Lines.
  void check_cells_for_lines(const Case::Mesh &mesh, unsigned int axis);

  /// The coordinates of all mesh lines along an axis, before the mapping. Throws likewise.
  std::vector<double> mesh_lines(const Case::Mesh &mesh, unsigned int axis);
} // namespace mlqs::detail
