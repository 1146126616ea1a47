#include "input/data/grid_layout.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/field_file.h"
#include "problem/input_limits.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A face meets a side of the box within this share of its cell, as coordinates are rounded.
    constexpr double face_rounding = 0.02;

    std::vector<double> faces_halfway(const std::vector<double> &centres)
    {
      const std::size_t n = centres.size();
      std::vector<double> faces(n + 1);
      for (std::size_t i = 1; i < n; ++i)
        faces[i] = centres[i - 1] + (centres[i] - centres[i - 1]) / 2;
      faces[0] = centres[0] - (faces[1] - centres[0]);
      faces[n] = centres[n - 1] + (centres[n - 1] - faces[n - 1]);
      return faces;
    }

    /// The faces of cells, even or not, that have these centres and fill the interval. Empty if
    /// there are none.
    std::vector<double>
    faces_filling(const std::vector<double> &centres, double lower, double upper)
    {
      const std::size_t n = centres.size();
      const auto meets = [](double face, double side, double centre)
      { return std::abs(face - side) < 2 * face_rounding * std::abs(face - centre); };
      std::vector<double> faces{lower};
      for (std::size_t i = 0; i < n && faces.back() < centres[i]; ++i)
        faces.push_back(centres[i] + (centres[i] - faces.back()));

      // Rounded centres add up their errors above, so even cells are better found from the middles.
      std::vector<double> halfway = faces_halfway(centres);
      const double step = (upper - lower) / static_cast<double>(n);
      bool are_even = true;
      for (std::size_t i = 0; i <= n; ++i)
        are_even = are_even && std::abs(halfway[i] - lower - static_cast<double>(i) * step) <
                                   face_rounding * step;
      if (are_even)
        faces = std::move(halfway);
      else if (faces.size() <= n || !meets(faces[n], upper, centres[n - 1]))
        return {};
      faces.front() = lower;
      faces.back() = upper;
      return faces;
    }
  } // namespace

  bool asks_for_cells(const DataRequest &request)
  {
    return has_option(request, "cells") || has_option(request, "centres");
  }

  void check_map_size(double n_values, const DataRequest &request)
  {
    if (n_values > static_cast<double>(limits::map_points))
      throw InputError(request.file + ": the file announces " + to_text(n_values, 12) +
                       " values, and the limit is " + std::to_string(limits::map_points) +
                       "; crop it, or resample it more coarsely");
  }

  void spread_evenly(MeasuredField &field,
                     std::size_t axis,
                     double lower,
                     double upper,
                     std::size_t n,
                     bool as_cells)
  {
    if (n < 2)
      return;
    const auto n_steps = static_cast<double>(as_cells ? n : n - 1);
    const auto at = [&](std::size_t i, double shift)
    {
      const double share = (static_cast<double>(i) + shift) / n_steps;
      return (1 - share) * lower + share * upper;
    };
    std::vector<double> &points = field.axes[axis], &faces = field.faces[axis];
    points.resize(n);
    faces.resize(as_cells ? n + 1 : 0);
    for (std::size_t i = 0; i < n; ++i)
      points[i] = at(i, as_cells ? 0.5 : 0);
    for (std::size_t i = 0; i < faces.size(); ++i)
      faces[i] = at(i, 0);
    if (!std::isfinite(upper - lower) ||
        std::adjacent_find(points.begin(), points.end(), std::greater_equal<>()) != points.end())
      throw InputError(field.file + ": double precision cannot tell " + std::to_string(n) +
                       " points between " + to_text(lower) + " and " + to_text(upper) + " apart");
  }

  void find_cells(MeasuredField &field, const DataRequest &request, ReadingRecord &record)
  {
    std::array<std::vector<double>, 4> faces;
    bool has_space = false, fill_box = true;
    for (std::size_t d = 0; d < 3; ++d)
      if (!field.axes[d].empty())
      {
        has_space = true;
        faces[d] = faces_filling(field.axes[d], request.lower_corner[d], request.upper_corner[d]);
        fill_box = fill_box && !faces[d].empty();
        if (faces[d].empty())
          faces[d] = faces_halfway(field.axes[d]);
      }
    if (asks_for_cells(request) && !has_space)
      throw InputError(
          request.file +
          ": the data vary along none of x, y and z, so they have no cells; remove the option");
    if (!asks_for_cells(request) && !(has_space && fill_box))
      return;
    field.faces = std::move(faces);
    if (asks_for_cells(request))
      return;
    const std::string reading = "the points are the centres of cells that fill the box, and the "
                                "values are interpolated between them";
    if (request.column_entry.empty())
      record.warnings.push_back(request.file + ": " + reading +
                                ". Write [centres] after the file if that is meant, or [cells] for "
                                "one value on each cell");
    else
      record.notes.emplace_back("", "In " + request.file + ", " + reading);
  }

  std::string size_text(const MeasuredField &field)
  {
    std::vector<std::string> counts;
    for (const std::vector<double> &axis : field.axes)
      if (!axis.empty())
        counts.push_back(std::to_string(axis.size()));
    return counts.empty() ? "1" : join(counts, " x ");
  }

  void record_map(const MeasuredField &field, const std::string &reading, ReadingRecord &record)
  {
    const auto n_gaps = static_cast<std::size_t>(std::count_if(
        field.values.begin(), field.values.end(), [](double value) { return std::isnan(value); }));
    if (n_gaps == field.values.size())
      throw InputError(field.file + ": the file has only gaps, and no value");
    record.notes.emplace_back(
        "Measured data", size_text(field) + " values from " + field.file +
                             (n_gaps > 0 ? ", " + std::to_string(n_gaps) + " of them gaps" : ""));
    record.notes.emplace_back("", "The file has " + reading);
  }
} // namespace mlqs::detail
