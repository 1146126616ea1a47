#include "problem/measured_field.h"

#include "base/text.h"
#include "problem/shapes/solid.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::array<const char *, 4> axis_names{"x", "y", "z", "t"};

    /// A place this close to the face of a cell, as a share of the cell, is on the face.
    constexpr double share_rounding = 1e-9;

    /// Files round their coordinates, often to five digits or decimals, so data reach a little
    /// beyond their last line.
    bool covers(const std::vector<double> &axis, double position)
    {
      const double end = std::clamp(position, axis.front(), axis.back());
      if (position == end)
        return true;
      const double span = axis.back() - axis.front();
      const double rounding = std::max(5e-5 * std::abs(end), 5e-6);
      return std::abs(position - end) <= std::clamp(rounding, 1e-5 * span, 2e-3 * span);
    }

    /// The first of the two lines around a position. On an even axis, the first guess is right.
    std::size_t line_below(const std::vector<double> &axis, double position)
    {
      const auto n_intervals = static_cast<double>(axis.size() - 1);
      const auto guess = static_cast<std::size_t>(
          std::clamp((position - axis.front()) / (axis.back() - axis.front()) * n_intervals, 0.,
                     n_intervals - 1));
      if (axis[guess] <= position && position < axis[guess + 1])
        return guess;
      return std::upper_bound(axis.begin() + 1, axis.end() - 1, position) - axis.begin() - 1;
    }

    /// The points of the grid that a place takes its value from, each with a share that is not
    /// zero.
    struct Corners
    {
      Corners(const MeasuredField &field, const MeasuredField::Place &place)
      {
        indices[0] = 0;
        shares[0] = 1;
        for (std::size_t d = 0, stride = 1; d < place.size(); stride *= field.count(d++))
          if (const std::vector<double> &axis = field.axes[d]; !axis.empty())
          {
            const std::vector<double> &faces = field.faces[d];
            const bool is_covered = field.beyond == MeasuredField::Beyond::nothing
                                        ? covers(faces.empty() ? axis : faces, place[d])
                                        : std::isfinite(place[d]);
            if (!is_covered)
            {
              size = 0;
              return;
            }
            const std::size_t line = line_below(axis, place[d]);
            const double step = axis[line + 1] - axis[line];
            double fraction = (place[d] - axis[line]) / step;
            if (field.is_constant_on_cells && !faces.empty())
            {
              const double past_face = (place[d] - faces[line + 1]) / step;
              fraction = std::abs(past_face) < share_rounding ? 0.5 : past_face > 0 ? 1 : 0;
            }
            else if (field.beyond != MeasuredField::Beyond::last_slope)
              fraction = std::clamp(fraction, 0., 1.);
            extend(line, fraction, stride);
          }
      }

      /// A cell that has a value has it up to its faces, also next to a gap.
      double mean_within_cell(const std::vector<double> &values) const
      {
        double sum = 0, total = 0, largest = 0, largest_gap = 0;
        for (std::size_t k = 0; k < size; ++k)
          if (const double value = values[indices[k]]; std::isnan(value))
            largest_gap = std::max(largest_gap, shares[k]);
          else
          {
            sum += shares[k] * value;
            total += shares[k];
            largest = std::max(largest, shares[k]);
          }
        return total > 0 && largest + share_rounding >= largest_gap ? sum / total : NAN;
      }

      void extend(std::size_t line, double fraction, std::size_t stride)
      {
        for (std::size_t k = 0; k < size; ++k)
          indices[k] += (fraction == 1 ? line + 1 : line) * stride;
        if (fraction == 0 || fraction == 1)
          return;
        for (std::size_t k = 0; k < size; ++k)
        {
          indices[size + k] = indices[k] + stride;
          shares[size + k] = shares[k] * fraction;
          shares[k] *= 1 - fraction;
        }
        size *= 2;
      }

      /// Zero outside the grid.
      std::size_t size = 1;
      std::array<std::size_t, 16> indices;
      std::array<double, 16> shares;
    };
  } // namespace

  MeasuredField::Place MeasuredField::place_of(std::size_t index) const
  {
    Place place{};
    for (std::size_t d = 0; d < axes.size(); index /= count(d++))
      place[d] = axes[d].empty() ? 0 : axes[d][index % count(d)];
    return place;
  }

  double MeasuredField::interpolate(const Place &place) const
  {
    if (solid)
      return solid->signed_distance({place[0], place[1], place[2]}, compared_level);
    const Corners corners(*this, place);
    double value = corners.size > 0 ? 0 : NAN;
    if (is_constant_on_cells && axes[3].empty())
    {
      // On a face, one of the cells decides: a mean of the numbers of two zones would be no zone.
      for (std::size_t k = 0; k < corners.size; ++k)
        if (k == 0 || !std::isnan(values[corners.indices[k]]))
          value = values[corners.indices[k]];
      return value;
    }
    for (std::size_t k = 0; k < corners.size; ++k)
      value += corners.shares[k] * values[corners.indices[k]];
    const bool has_cells = !faces[0].empty() || !faces[1].empty();
    return std::isnan(value) && has_cells && axes[3].empty() ? corners.mean_within_cell(values)
                                                             : value;
  }

  std::string MeasuredField::place_text(const Place &place) const
  {
    if (is_table)
      return "the argument " + to_text(place[0], 9);
    std::vector<std::string> names, numbers;
    for (std::size_t d = 0; d < axes.size(); ++d)
      if (!axes[d].empty())
      {
        names.emplace_back(axis_names[d]);
        numbers.push_back(to_text(place[d], 9));
      }
    return "(" + join(names, ", ") + ") = (" + join(numbers, ", ") + ")";
  }

  std::string MeasuredField::describe_missing(const Place &place) const
  {
    if (solid)
      return "the shape of '" + file + "' has no distance from " + place_text(place);
    if (is_table)
      return "the table '" + file + "' runs from " + to_text(axes[0].front(), 9) + " to " +
             to_text(axes[0].back(), 9) + ", but is needed for " + place_text(place) +
             ". Add rows, or write [hold] after its file to keep the values at its ends, or "
             "[extend] to continue their slopes";

    const bool is_target = origin.entry != "Fields";
    const Corners corners(*this, place);
    for (std::size_t k = 0; k < corners.size; ++k)
      if (const std::size_t index = corners.indices[k]; std::isnan(values[index]))
        return "the data have a gap: " + file +
               (gap_lines.count(index) > 0 ? ":" + std::to_string(gap_lines.at(index)) : "") +
               " has no finite value for " + place_text(place_of(index)) + ". Fill it in, or " +
               (is_target ? "make Observation weight zero around it"
                          : "leave its surroundings out with Mesh/Domain or with if()");

    std::vector<std::string> spans;
    for (std::size_t d = 0; d < axes.size(); ++d)
      if (const std::vector<double> &reach = faces[d].empty() ? axes[d] : faces[d]; !reach.empty())
        spans.push_back(std::string(axis_names[d]) + " from " + to_text(reach.front(), 9) + " to " +
                        to_text(reach.back(), 9));
    return (is_target ? "the data do not cover the observed region: they span "
                      : "the data of '" + file + "' do not cover the domain: they span ") +
           join(spans, " and ") +
           (is_target ? ", but the state is observed at " : ", but are needed at ") +
           place_text(place) + ". Extend the data, or " +
           (is_target ? "make Observation weight zero outside them"
                      : "give the formula another value outside them with if(), or write [hold] "
                        "after the file to keep the values at their ends");
  }
} // namespace mlqs::detail
