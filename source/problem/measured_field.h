#pragma once

#include "problem/geometry.h"
#include "problem/origin.h"

#include <map>
#include <memory>
#include <optional>
#include <vector>

namespace mlqs::detail
{
  class Solid;

  /// Values measured on a tensor grid in space and time.
  struct MeasuredField
  {
    /// x, y, z and t.
    using Place = std::array<double, 4>;

    /// Each has two or more increasing values, or none. Along an empty one, the data are constant.
    std::array<std::vector<double>, 4> axes;
    /// x fastest. A gap is NaN.
    std::vector<double> values;

    /// For values at the centres of cells, the faces of those: one more than the axis has points.
    /// The data reach to the outer faces.
    std::array<std::vector<double>, 4> faces;
    bool is_constant_on_cells = false;

    /// What the data give beyond their ends.
    enum class Beyond
    {
      nothing,
      last_value,
      last_slope
    } beyond = Beyond::nothing;

    /// A function of the argument that a formula gives it, which takes the place of x.
    bool is_table = false;

    /// The line of the file for each gap that has one, by its index in `values`.
    std::map<std::size_t, std::size_t> gap_lines;

    /// A shape has its signed distance in place of `values`, and its bounds as `axes`.
    std::shared_ptr<const Solid> solid;
    /// If set, a shape gives only a value on the same side of this level as its distance.
    std::optional<double> compared_level;

    /// The name of the file, and the entry that names it.
    std::string file;
    Origin origin;

    /// The points along an axis, which is one for an empty axis.
    std::size_t count(std::size_t axis) const { return axes[axis].empty() ? 1 : axes[axis].size(); }

    Place place_of(std::size_t index) const;

    /// Linear along each axis, or constant on cells. NaN outside the data and next to a gap.
    double interpolate(const Place &place) const;

    /// Why interpolate() gives NaN there, and what to do about it.
    std::string describe_missing(const Place &place) const;

    /// "(x, y, t) = (0, 1, 2)", with the axes that the data have.
    std::string place_text(const Place &place) const;
  };
} // namespace mlqs::detail
