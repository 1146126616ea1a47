#pragma once

#include "problem/measured_field.h"

#include <optional>

namespace mlqs::detail
{
  /// If the field has just two values and `level` lies halfway: a field that exceeds the level at
  /// the same points of the grid, but whose outline between them has no stairs. Outlines along the
  /// axes, and strips and gaps narrower than three points, stay as they are.
  std::optional<MeasuredField> smoothed_mask(const MeasuredField &field, double level);
} // namespace mlqs::detail
