#pragma once

#include <array>
#include <string>
#include <vector>

namespace mlqs::detail
{
  /// z is zero in two dimensions.
  using Coordinates = std::array<double, 3>;

  /// One flag a side. Sides 2d and 2d + 1 are the lower and upper end of the box in direction d,
  /// as deal.II numbers them, and `cut_side` is the boundary that Mesh/Domain cuts.
  using SideSet = std::array<bool, 7>;
  constexpr unsigned int cut_side = 6;

  inline bool any(const SideSet &sides)
  {
    return sides != SideSet{};
  }

  /// The name of each side of a SideSet, or "" where this dimension has no such side.
  const std::vector<std::string> &side_names(unsigned int dimension);

  /// "(x, y) = (0.5, 1)"
  std::string point_text(const Coordinates &point, unsigned int dimension);
} // namespace mlqs::detail
