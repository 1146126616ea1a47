#include "input/measured_field_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/csv_samples.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Axis = std::vector<double>;

    Axis distinct(const std::vector<Sample> &samples, double Sample::*coordinate)
    {
      Axis axis;
      axis.reserve(samples.size());
      for (const Sample &sample : samples)
        if (axis.empty() || axis.back() != sample.*coordinate)
          axis.push_back(sample.*coordinate + 0.); // No negative zero.
      std::sort(axis.begin(), axis.end());
      return {axis.begin(), std::unique(axis.begin(), axis.end())};
    }

    /// Joins coordinates that differ by the rounding of single precision or of six digits.
    void merge_rounded(Axis &axis)
    {
      const double slack = 2e-6 * (axis.back() - axis.front());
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

    std::string point_text(double x, double y)
    {
      return "(x, y) = (" + to_text(x) + ", " + to_text(y) + ")";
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

    /// Returns the number of grid points without a value, which are left as NaN.
    std::size_t
    fill(MeasuredField &field, const std::vector<Sample> &samples, const std::string &name)
    {
      field.values.assign(field.axes[0].size() * field.axes[1].size(), NAN);
      const auto index = [&](const Sample &sample)
      {
        return line_of(field.axes[0], sample.x) +
               field.axes[0].size() * line_of(field.axes[1], sample.y);
      };

      for (const Sample &sample : samples)
      {
        double &value = field.values[index(sample)];
        if (!std::isnan(value) && value != sample.value)
        {
          const Sample &first =
              *std::find_if(samples.begin(), samples.end(),
                            [&](const Sample &other) { return index(other) == index(sample); });
          throw InputError(name + ":" + std::to_string(sample.line) + ": " +
                           point_text(sample.x, sample.y) + " has the value " +
                           to_text(sample.value) + " here and " + to_text(value) + " in line " +
                           std::to_string(first.line) + "; give each point one value");
        }
        value = sample.value;
      }
      return std::count_if(field.values.begin(), field.values.end(),
                           [](double value) { return std::isnan(value); });
    }
  } // namespace

  MeasuredField read_measured_field(std::string_view text,
                                    const std::string &name,
                                    const std::string &column,
                                    std::vector<std::string> &warnings)
  {
    const std::vector<Sample> samples = read_csv_samples(text, name, column);
    MeasuredField field{
        {distinct(samples, &Sample::x), distinct(samples, &Sample::y)}, {}, name, {}};
    if (!std::isfinite(field.axes[0].back() - field.axes[0].front() + field.axes[1].back() -
                       field.axes[1].front()))
      throw InputError(name + ": the coordinates span more than double precision can hold");

    const auto n_points = [&] { return field.axes[0].size() * field.axes[1].size(); };
    if (n_points() > samples.size() || fill(field, samples, name) > 0)
    {
      merge_rounded(field.axes[0]);
      merge_rounded(field.axes[1]);
      const std::string grid = std::to_string(field.axes[0].size()) + " values of x and " +
                               std::to_string(field.axes[1].size()) + " of y";
      if (n_points() > 4 * samples.size())
        throw InputError(name + ": the points are scattered or have large gaps: " +
                         std::to_string(samples.size()) + " rows have " + grid +
                         ". Resample the data to a grid, with a row for each x at each y");
      if (const std::size_t n_gaps = fill(field, samples, name))
      {
        const std::size_t gap = std::find_if(field.values.begin(), field.values.end(),
                                             [](double value) { return std::isnan(value); }) -
                                field.values.begin();
        throw InputError(name + ": the data have gaps: on their grid of " + grid +
                         ", no row gives " +
                         point_text(field.axes[0][gap % field.axes[0].size()],
                                    field.axes[1][gap / field.axes[0].size()]) +
                         ". Points missing in all: " + std::to_string(n_gaps));
      }
    }
    if (field.axes[0].size() < 2 || field.axes[1].size() < 2)
      throw InputError(name + ": the points lie on one line, so they cover no area; a grid needs "
                              "at least two values of x and two of y");

    warn_of_lost_lines(field.axes[0], name + ": the even grid has a gap between x", warnings);
    warn_of_lost_lines(field.axes[1], name + ": the even grid has a gap between y", warnings);
    return field;
  }
} // namespace mlqs::detail
