#pragma once

#include <string>
#include <vector>

namespace mlqs::testing
{
  using Entries = std::vector<std::string>;

  /// Another way to state a case in the unit square or cube, which must not change its answer.
  struct Frame
  {
    /// What one unit of each becomes. Powers of two move no node across the edge of a region.
    double length = 1;
    double time = 1;
    double state = 1;
    double conductivity = 1;
    /// Added to u.
    double offset = 0;
    /// x becomes 1 - x.
    bool is_mirrored = false;
    /// Added to x in formulas, so that rounding does not decide on which side of an edge a point
    /// is.
    double nudge = 0;
    bool has_other_data_outside = false;

    double coordinate(unsigned int axis, double value) const
    {
      return length * (axis == 0 && is_mirrored ? 1 - value : value);
    }

    /// All but the coordinates of points and the contents of files, which come converted.
    Entries convert(const Entries &entries) const;

    /// What one unit of f or of an amplitude becomes, and of the weight of a reading.
    double control_unit(const Entries &entries) const;
    double weight_unit(const Entries &entries) const;
  };

  /// Empty if the entry is not set.
  std::string value_of(const Entries &entries, const std::string &name);
} // namespace mlqs::testing
