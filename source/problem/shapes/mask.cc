#include "problem/shapes/mask.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Single precision is exact for the sums of a few passes of blurred().
    using Pixels = std::vector<float>;

    /// With three passes, a disc of 12 pixels' radius or more has its perimeter to 0.4%.
    constexpr unsigned int smoothing_passes = 3;

    std::size_t stride_along(const MeasuredField &grid, std::size_t axis)
    {
      return axis == 0 ? 1 : grid.count(axis - 1) * stride_along(grid, axis - 1);
    }

    /// Each pass applies the weights 1/4, 1/2, 1/4 along x, y and z.
    Pixels blurred(const MeasuredField &grid, Pixels pixels, unsigned int n_passes)
    {
      Pixels next(pixels.size());
      for (std::size_t d = 0; d < 3; ++d)
        for (unsigned int pass = 0; pass < n_passes && grid.count(d) > 1; ++pass)
        {
          const std::size_t stride = stride_along(grid, d), block = stride * grid.count(d);
          for (std::size_t start = 0; start < pixels.size(); start += block)
            for (std::size_t i = start; i < start + block; ++i)
              next[i] = (pixels[i >= start + stride ? i - stride : i] + 2 * pixels[i] +
                         pixels[i + stride < start + block ? i + stride : i]) /
                        4;
          pixels.swap(next);
        }
      return pixels;
    }

    /// Marks the steps: where a convex corner of the outline is one pixel from a concave one.
    Pixels steps_of(const MeasuredField &grid, const Pixels &signs)
    {
      Pixels steps(signs.size());
      for (std::size_t d = 0; d < 3; ++d)
        for (std::size_t e = 0; e < 3; ++e)
        {
          if (d == e || grid.count(d) < 3 || grid.count(e) < 2)
            continue;
          const std::size_t along = stride_along(grid, d), across = stride_along(grid, e);
          const auto square = [&](std::size_t i)
          { return signs[i] + signs[i + along] + signs[i + across] + signs[i + along + across]; };
          for (std::size_t i = 0; i + 2 * along + across < signs.size(); ++i)
            if (square(i) * square(i + along) == -4 &&
                i / along % grid.count(d) + 2 < grid.count(d) &&
                i / across % grid.count(e) + 1 < grid.count(e))
              steps[i + along] = steps[i + along + across] = 1;
        }
      return steps;
    }

    /// Marks the pixels that have no block of their own kind, three pixels wide, nearby.
    Pixels thin_parts_of(const MeasuredField &grid, const Pixels &signs)
    {
      const Pixels means = blurred(grid, signs, 1);
      Pixels thin(signs.size());
      for (const float sign : {-1.F, 1.F})
      {
        Pixels cores(signs.size());
        for (std::size_t i = 0; i < signs.size(); ++i)
          cores[i] = means[i] == sign ? 1 : 0;
        cores = blurred(grid, std::move(cores), 2);
        for (std::size_t i = 0; i < signs.size(); ++i)
          if (signs[i] == sign && cores[i] == 0)
            thin[i] = 1;
      }
      return thin;
    }
  } // namespace

  std::optional<MeasuredField> smoothed_mask(const MeasuredField &field, double level)
  {
    // A coarser grid is a table of values rather than a picture.
    constexpr std::size_t fewest_pixels = 8;
    // This lets 127 and 128 pass for half of 255.
    constexpr double off_centre = 0.01;
    // Turns the blur of a single mark into a weight that is one for two pixels around it.
    constexpr float gain = 50;
    // Keeps each pixel on its own side of the outline.
    constexpr float margin = 0.04F;

    const std::vector<double> &values = field.values;
    if (field.count(0) < fewest_pixels || field.count(1) < fewest_pixels || values.empty() ||
        field.is_constant_on_cells)
      return std::nullopt;
    const double low = *std::min_element(values.begin(), values.end());
    const double high = *std::max_element(values.begin(), values.end());
    if (!(std::abs(level - (low + high) / 2) < off_centre * (high - low)) ||
        std::any_of(values.begin(), values.end(), [&](double v) { return v != low && v != high; }))
      return std::nullopt;

    Pixels signs(values.size());
    for (std::size_t i = 0; i < values.size(); ++i)
      signs[i] = values[i] == high ? 1 : -1;
    const Pixels near_steps = blurred(field, steps_of(field, signs), smoothing_passes);
    const Pixels near_thin = blurred(field, thin_parts_of(field, signs), smoothing_passes);
    // A blur alone shrinks what is convex. Adding the blur of what it removed undoes that.
    const Pixels once = blurred(field, signs, smoothing_passes);
    const Pixels twice = blurred(field, once, smoothing_passes);

    MeasuredField result = field;
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      const float weight =
          std::min(gain * near_steps[i], 1.F) * (1 - std::min(gain * near_thin[i], 1.F));
      const float smooth = signs[i] + weight * (2 * once[i] - twice[i] - signs[i]);
      result.values[i] = level + (high - low) / 2 * signs[i] * std::max(signs[i] * smooth, margin);
    }
    return result;
  }
} // namespace mlqs::detail
