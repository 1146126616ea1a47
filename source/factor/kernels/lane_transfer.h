#pragma once

#include "factor/kernels/look_ahead.h"
#include "factor/kernels/pack.h"

#include <cstddef>

// Moves numbers between the caller's order and the lanes, a square tile at a time.
namespace mlqs::detail::MLQS_KERNELS
{
  /// Transposes as many rows as there are lanes, by perfect shuffles.
  template <typename Part>
  void transpose_tile(Part *tile)
  {
    constexpr int n = Part::size();
    if constexpr (n > 1)
    {
      const auto interleave = [](const Part a, const Part b, auto first)
      { return Part([&](auto lane) { return (lane % 2 == 0 ? a : b)[first + lane / 2]; }); };
      Part rows[2][n];
#pragma GCC unroll 4
      for (int level = 0; level < __builtin_ctz(n); ++level)
      {
        const Part *const from = level == 0 ? tile : rows[level % 2];
        Part *const to = level + 1 == __builtin_ctz(n) ? tile : rows[1 - level % 2];
#pragma GCC unroll 8
        for (int i = 0; i < n / 2; ++i)
        {
          const Part a = from[i];
          const Part b = from[i + n / 2];
          to[2 * i] = interleave(a, b, std::integral_constant<int, 0>());
          to[2 * i + 1] = interleave(a, b, std::integral_constant<int, n / 2>());
        }
      }
    }
  }

  /// How the doubles of a line lie in the caller's array. Each lane takes `per_lane` of them.
  struct OuterLayout
  {
    int count;
    int per_lane;
    int per_node;
    /// From node to node, in nodes.
    std::size_t stride;

    std::size_t position(int number) const
    {
      return stride == 1 ? number : number / per_node * stride * per_node + number % per_node;
    }

    /// Calls `whole(first, index)` for each contiguous run that fills a row of a tile, and
    /// `partial(first, count, index)` for the other rows.
    template <int n_lanes, typename Whole, typename Partial>
    void for_each_row(const Whole &whole, const Partial &partial) const
    {
      const OuterLayout line = *this;
      for (int lane = 0; lane < n_lanes; ++lane)
        for (int tile = 0; tile < line.per_lane; tile += n_lanes)
        {
          const int first = lane * line.per_lane + tile;
          const int in_lane = line.per_lane - tile;
          const int left = in_lane < line.count - first ? in_lane : line.count - first;
          if (left >= n_lanes && line.stride == 1)
            whole(first, tile + lane);
          else
            partial(first, left < n_lanes ? left : n_lanes, tile + lane);
        }
    }
  };

  /// Fills whole tiles of `parts` with the scaled numbers, and with zeros past their end. Returns
  /// the largest magnitude before scaling.
  template <typename Part>
  double load_lanes(Part *parts,
                    const double *numbers,
                    const OuterLayout &outer,
                    double scale,
                    std::ptrdiff_t to_next_line)
  {
    using Real = typename Part::value_type;
    using Doubles = Lanes<double>;
    constexpr int n_lanes = Part::size();
    constexpr int n_doubles = Doubles::size();
    Doubles largest = 0.;
    const auto convert = [&](const double *source, int index)
    {
      Real *const target = reinterpret_cast<Real *>(parts + index);
#pragma GCC unroll 2
      for (int i = 0; i < n_lanes; i += n_doubles)
      {
        const Doubles run(&ahead(source[i], to_next_line), stdx::element_aligned);
        largest = max(largest, abs(run));
        (run * scale).copy_to(target + i, stdx::element_aligned);
      }
    };
    outer.for_each_row<n_lanes>([&](int first, int index) { convert(numbers + first, index); },
                                [&](int first, int count, int index)
                                {
                                  double run[n_lanes] = {};
                                  for (int i = 0; i < count; ++i)
                                    run[i] = numbers[outer.position(first + i)];
                                  convert(run, index);
                                });
    for (int tile = 0; tile < outer.per_lane; tile += n_lanes)
      transpose_tile(parts + tile);
    return hmax(largest);
  }

  /// The reverse of load_lanes(). It destroys `parts`.
  template <typename Part>
  void save_lanes(double *numbers,
                  Part *parts,
                  const OuterLayout &outer,
                  double scale,
                  std::ptrdiff_t to_next_line)
  {
    using Real = typename Part::value_type;
    using Doubles = Lanes<double>;
    constexpr int n_lanes = Part::size();
    constexpr int n_doubles = Doubles::size();
    for (int tile = 0; tile < outer.per_lane; tile += n_lanes)
      transpose_tile(parts + tile);
    const auto row = [parts](int index) { return reinterpret_cast<const Real *>(parts + index); };
    outer.for_each_row<n_lanes>(
        [=](int first, int index)
        {
#pragma GCC unroll 2
          for (int i = 0; i < n_lanes; i += n_doubles)
            (Doubles(row(index) + i, stdx::element_aligned) * scale)
                .copy_to(&ahead(numbers[first + i], to_next_line), stdx::element_aligned);
        },
        [&](int first, int count, int index)
        {
          for (int i = 0; i < count; ++i)
            numbers[outer.position(first + i)] = row(index)[i] * scale;
        });
  }
} // namespace mlqs::detail::MLQS_KERNELS
