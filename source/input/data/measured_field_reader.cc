#include "input/data/measured_field_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/grid_layout.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Axis = std::vector<double>;

    Axis distinct(const std::vector<Sample> &samples, std::size_t d)
    {
      Axis axis;
      for (const Sample &sample : samples)
        if (axis.empty() || axis.back() != sample.place[d])
          axis.push_back(sample.place[d] + 0.); // No negative zero.
      std::sort(axis.begin(), axis.end());
      return {axis.begin(), std::unique(axis.begin(), axis.end())};
    }

    /// Joins coordinates that differ by their rounding, to five digits or more.
    void merge_rounded(Axis &axis)
    {
      if (axis.empty())
        return;
      double widest = 0;
      for (std::size_t i = 1; i < axis.size(); ++i)
        widest = std::max(widest, axis[i] - axis[i - 1]);
      const double span = axis.back() - axis.front();
      const double slack = std::clamp(0.01 * widest, 2e-6 * span, 1.1e-4 * span);
      Axis lines{axis.front()};
      for (const double coordinate : axis)
        if (coordinate - lines.back() > slack)
          lines.push_back(coordinate);
      axis = lines;
    }

    std::size_t line_of(const Axis &axis, double coordinate)
    {
      return std::upper_bound(axis.begin(), axis.end(), coordinate) - axis.begin() - 1;
    }

    /// Uneven grids are allowed, but a hole in an even one is more likely a lost line.
    void warn_of_lost_lines(const Axis &axis,
                            const std::string &prefix,
                            std::vector<std::string> &warnings)
    {
      Axis steps(axis.size() - 1);
      for (std::size_t i = 0; i < steps.size(); ++i)
        steps[i] = axis[i + 1] - axis[i];
      const double step = *std::min_element(steps.begin(), steps.end());
      const auto is_even = [step](double other) { return other < 1.01 * step; };
      const std::size_t n_even = std::count_if(steps.begin(), steps.end(), is_even);
      const std::size_t widest = std::max_element(steps.begin(), steps.end()) - steps.begin();
      if (4 * n_even >= 3 * steps.size() && steps[widest] > 1.9 * step)
        warnings.push_back(prefix + " = " + to_text(axis[widest]) + " and " +
                           to_text(axis[widest + 1]) + ", which is bridged by interpolation");
    }

    double n_points(const MeasuredField &field)
    {
      double n = 1;
      for (std::size_t d = 0; d < field.axes.size(); ++d)
        n *= static_cast<double>(field.count(d));
      return n;
    }

    std::size_t index_of(const MeasuredField &field, const Sample &sample)
    {
      std::size_t index = 0;
      for (std::size_t d = field.axes.size(); d-- > 0;)
        if (const Axis &axis = field.axes[d]; !axis.empty())
          index = index * axis.size() + line_of(axis, sample.place[d]);
      return index;
    }

    [[noreturn]] void
    refuse_two_values(const MeasuredField &field, const Samples &samples, const Sample &second)
    {
      const std::size_t index = index_of(field, second);
      const Sample &first =
          *std::find_if(samples.rows.begin(), samples.rows.end(),
                        [&](const Sample &other)
                        { return index_of(field, other) == index && !std::isnan(other.value); });
      const auto differ_along = [&](std::size_t d)
      { return field.axes[d].empty() && first.place[d] != second.place[d]; };
      throw InputError(field.file + ":" + std::to_string(second.line) + ": " +
                       field.place_text(second.place) + " has the value " + to_text(second.value) +
                       " here and " + to_text(first.value) + " in line " +
                       std::to_string(first.line) +
                       (differ_along(3)   ? "; data in time need a case in time, with Time/End time"
                        : differ_along(2) ? "; data that vary along z need Dimension = 3"
                                          : "; give each point one value"));
    }

    /// Returns whether each point of the grid has a row.
    bool fill(MeasuredField &field, const Samples &samples)
    {
      field.values.assign(static_cast<std::size_t>(n_points(field)), NAN);
      field.gap_lines.clear();
      std::vector<bool> has_row(field.values.size());
      for (const Sample &sample : samples.rows)
      {
        const std::size_t index = index_of(field, sample);
        double &value = field.values[index];
        has_row[index] = true;
        if (std::isnan(sample.value))
          field.gap_lines[index] = sample.line;
        else if (!std::isnan(value) && value != sample.value)
          refuse_two_values(field, samples, sample);
        else
          value = sample.value;
      }
      return std::count(has_row.begin(), has_row.end(), false) == 0;
    }

    void record_messages(const Samples &samples, ReadingRecord &record)
    {
      record.warnings.insert(record.warnings.end(), samples.warnings.begin(),
                             samples.warnings.end());
      for (const std::string &note : samples.notes)
        record.notes.emplace_back("", note);
    }
  } // namespace

  MeasuredField
  arrange_as_table(const Samples &samples, const DataRequest &request, ReadingRecord &record)
  {
    MeasuredField table;
    table.file = request.file;
    table.is_table = true;
    const Axis &arguments = table.axes[0] = distinct(samples.rows, 0);
    fill(table, samples);
    if (arguments.size() < 2 || !std::isfinite(arguments.back() - arguments.front()))
      throw InputError(
          request.file +
          ": a table needs two or more rows with different arguments, a finite distance apart");
    record_messages(samples, record);
    record.notes.emplace_back("Table", size_text(table) + " rows from " + request.file +
                                           ", for arguments from " + to_text(arguments.front(), 9) +
                                           " to " + to_text(arguments.back(), 9));
    return table;
  }

  MeasuredField
  read_measured_field(std::string_view text, const DataRequest &request, ReadingRecord &record)
  {
    const Samples samples = read_csv_samples(text, request);
    const std::string &name = request.file;
    const std::array<bool, 4> is_wanted{true, request.dimension > 1, request.dimension == 3,
                                        request.has_time};
    MeasuredField field;
    field.file = name;
    for (std::size_t d = 0; d < field.axes.size(); ++d)
      if (is_wanted[d] && samples.has_axis[d])
      {
        field.axes[d] = distinct(samples.rows, d);
        if (!std::isfinite(field.axes[d].back() - field.axes[d].front()))
          throw InputError(name + ": the coordinates span more than double precision can hold");
      }

    const auto n_rows = static_cast<double>(samples.rows.size());
    if (n_points(field) > n_rows || !fill(field, samples))
    {
      std::for_each(field.axes.begin(), field.axes.end(), merge_rounded);
      if (n_points(field) > 4 * n_rows)
        throw InputError(name +
                         ": the points are scattered or have large gaps: the coordinates of " +
                         to_text(n_rows, 10) + " rows span a grid of " + size_text(field) +
                         ". Resample the data to a grid, with a row for each x at each y, or give "
                         "scattered readings as Objective/Sensor file");
      fill(field, samples);
    }
    const bool is_map = samples.has_axis[0] && samples.has_axis[1] && is_wanted[1];
    if (is_map && (field.count(0) < 2 || field.count(1) < 2))
      throw InputError(name + ": the points lie on one line, so they cover no area; a grid needs "
                              "at least two values of x and two of y");

    // A short series is a schedule, whose steps are as uneven as they are meant to be.
    constexpr std::size_t longest_schedule = 20;
    std::string constancy;
    for (std::size_t d = 0; d < field.axes.size(); ++d)
      if (field.count(d) == 1 && is_wanted[d])
      {
        field.axes[d].clear();
        constancy += d == 3 ? ", constant in time" : std::string(", constant along ") + "xyz"[d];
      }
      else if (field.count(d) > (is_map ? 1 : longest_schedule))
        warn_of_lost_lines(field.axes[d], name + ": the even grid has a gap between " + "xyzt"[d],
                           record.warnings);
    if (field.values.size() == 1 && std::isnan(field.values[0]))
      throw InputError(name + ": the file has only a gap, and no value");
    record_messages(samples, record);
    record.notes.emplace_back("Measured data",
                              size_text(field) + " points from " + name + constancy);
    find_cells(field, request, record);
    if (!samples.reading.empty())
      record.notes.emplace_back("", "The file has " + samples.reading);
    return field;
  }
} // namespace mlqs::detail
