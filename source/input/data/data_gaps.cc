#include "input/data/data_gaps.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Without x and y, a point of the data is no place that could be unused.
    bool has_places(const MeasuredField &field)
    {
      return field.count(0) > 1 && field.count(1) > 1;
    }

    /// The value at a gap, from the grid lines and diagonals that lead to it. NaN if none does.
    double extrapolate(const MeasuredField &field, std::size_t gap)
    {
      // The means over the directions with one known neighbour, and over those with two in a row.
      std::array<double, 2> sums{}, counts{};
      const unsigned int n_directions = field.count(3) > 1 ? 81 : field.count(2) > 1 ? 27 : 9;
      for (unsigned int direction = 0; direction < n_directions; ++direction)
      {
        std::array<std::size_t, 2> neighbours{gap, gap};
        std::size_t n_inside = 2;
        double reach = 0;
        for (std::size_t d = 0, stride = 1, code = direction; d < 4 && code > 0;
             stride *= field.count(d++), code /= 3)
          if (code % 3 != 0)
          {
            const bool up = code % 3 == 1;
            const std::size_t i = gap / stride % field.count(d);
            n_inside = std::min(n_inside, up ? field.count(d) - 1 - i : i);
            for (std::size_t k = 0; k < n_inside; ++k)
              neighbours[k] =
                  up ? neighbours[k] + (k + 1) * stride : neighbours[k] - (k + 1) * stride;
            if (const std::vector<double> &axis = field.axes[d]; n_inside == 2)
              reach = up ? (axis[i + 1] - axis[i]) / (axis[i + 2] - axis[i + 1])
                         : (axis[i] - axis[i - 1]) / (axis[i - 1] - axis[i - 2]);
          }
        const double near = n_inside > 0 ? field.values[neighbours[0]] : NAN;
        const double far = n_inside > 1 ? field.values[neighbours[1]] : NAN;
        if (std::isnan(near))
          continue;
        sums[std::isnan(far) ? 0 : 1] += std::isnan(far) ? near : near + reach * (near - far);
        ++counts[std::isnan(far) ? 0 : 1];
      }
      return counts[1] > 0 ? sums[1] / counts[1] : counts[0] > 0 ? sums[0] / counts[0] : NAN;
    }
  } // namespace

  bool is_outside(const Case &problem, const MeasuredField::Place &place)
  {
    const Case::Mesh &mesh = problem.mesh;
    for (unsigned int d = 0; d < 2 && !mesh.mapping; ++d)
      if (place[d] < mesh.lower_corner[d] || place[d] > mesh.upper_corner[d])
        return true;
    return mesh.domain.unchecked({place[0], place[1], place[2]}) == 0;
  }

  std::size_t clear_fill_values(MeasuredField &field, const PlaceTest &is_unused)
  {
    if (!has_places(field))
      return 0;
    std::vector<std::size_t> unused;
    double largest = 0;
    for (std::size_t i = 0; i < field.values.size(); ++i)
      if (is_unused(field.place_of(i)))
        unused.push_back(i);
      else
        largest = std::fmax(largest, std::abs(field.values[i]));
    if (unused.size() == field.values.size())
      return 0;

    std::size_t n_cleared = 0;
    for (const std::size_t i : unused)
      if (double &value = field.values[i];
          std::abs(value) > 1e6 * std::max(largest, 1.) ||
          ((value == -999 || value == -9999 || value == -99999) && -value > 2 * largest))
      {
        value = NAN;
        ++n_cleared;
      }
    return n_cleared;
  }

  void bridge_gaps(MeasuredField &field, Extrapolation extrapolation, const PlaceTest &is_unused)
  {
    if (!has_places(field))
      return;
    double least = HUGE_VAL, largest = -HUGE_VAL;
    std::vector<std::pair<std::size_t, double>> bridges;
    for (std::size_t i = 0; i < field.values.size(); ++i)
      if (!std::isnan(field.values[i]))
      {
        least = std::min(least, field.values[i]);
        largest = std::max(largest, field.values[i]);
      }
      else if (const double value = extrapolate(field, i);
               std::isfinite(value) && is_unused(field.place_of(i)))
        bridges.emplace_back(i, value);
    for (const auto &[i, value] : bridges)
      field.values[i] =
          extrapolation == Extrapolation::linear ? value : std::clamp(value, least, largest);
  }
} // namespace mlqs::detail
