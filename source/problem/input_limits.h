#pragma once

#include <cstddef>

// The limits on input that doc/input.md states.
namespace mlqs::detail::limits
{
  /// A parameter file together with all that it includes.
  constexpr std::size_t parameter_bytes = std::size_t(4) << 20;
  constexpr std::size_t data_file_bytes = std::size_t(2) << 30;
  constexpr std::size_t include_depth = 16;
  constexpr std::size_t included_files = 1000;
  constexpr std::size_t formula_length = 8000;
  constexpr std::size_t formula_depth = 100;
  constexpr std::size_t sweep_values = 1000;
  /// Cells along a side, and iterations.
  constexpr unsigned int count = 1'000'000'000;
  /// The range of beta and of the length of a side.
  constexpr double smallest_scale = 1e-50;
  constexpr double largest_scale = 1e50;
  /// The triangles of a part, and the corners of a polygon.
  constexpr std::size_t facets = 10'000'000;
  constexpr std::size_t polygon_corners = 100'000;
  /// The order and the block size.
  constexpr unsigned int generator_size = 256;
  /// The lines of a data file above its header.
  constexpr std::size_t title_lines = 1000;
  constexpr std::size_t data_columns = 1000;
  /// The values of an ESRI grid, an array or an image: 8192 squared.
  constexpr std::size_t map_points = std::size_t(1) << 26;
} // namespace mlqs::detail::limits
