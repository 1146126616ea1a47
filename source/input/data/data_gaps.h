#pragma once

#include "problem/case.h"
#include "problem/measured_field.h"

#include <functional>

// Measured data may have gaps where the case does not use them. A cell of their grid can reach from
// such a gap into the part that is used, and then needs a value there all the same.
namespace mlqs::detail
{
  using PlaceTest = std::function<bool(const MeasuredField::Place &)>;

  /// The place is outside the shape, or outside the box along x or y.
  bool is_outside(const Case &problem, const MeasuredField::Place &place);

  /// Turns the numbers that stand for "no data", such as 1e20 or -9999, into gaps where
  /// `is_unused`. Returns how many there were.
  std::size_t clear_fill_values(MeasuredField &field, const PlaceTest &is_unused);

  enum class Extrapolation
  {
    linear,
    /// Never beyond the least or the largest value, which keeps a coefficient positive.
    within_range
  };

  /// Gives each gap that `is_unused`, and lies next to data, a value from those.
  void bridge_gaps(MeasuredField &field, Extrapolation extrapolation, const PlaceTest &is_unused);
} // namespace mlqs::detail
