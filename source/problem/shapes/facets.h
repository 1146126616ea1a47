#pragma once

#include "problem/geometry.h"

#include <optional>

namespace mlqs::detail
{
  using Facet = std::array<Coordinates, 3>;
  using OutlineEdge = std::array<Coordinates, 2>;

  /// Lower and upper corner.
  std::array<Coordinates, 2> bounds_of(const std::vector<Facet> &facets);

  /// Upright facets from z = -height to height. In the plane z = 0 they stand for the outline.
  std::vector<Facet> walls_on(const std::vector<OutlineEdge> &outline, double height);

  /// Where a plane just above z cuts a facet, in the direction that the facet's orientation gives.
  /// Two facets get the same point on their common edge, to the last bit, so the section of a
  /// closed surface is closed.
  inline std::optional<OutlineEdge> section_of(const Facet &facet, double z)
  {
    const std::array<bool, 3> is_above{facet[0][2] > z, facet[1][2] > z, facet[2][2] > z};
    if (is_above[0] == is_above[1] && is_above[1] == is_above[2])
      return std::nullopt;
    OutlineEdge edge{};
    for (std::size_t a = 2, b = 0; b < 3; a = b++)
      if (is_above[a] != is_above[b])
      {
        const Coordinates &low = facet[is_above[a] ? b : a], &high = facet[is_above[a] ? a : b];
        const double share = (z - low[2]) / (high[2] - low[2]);
        edge[is_above[a] ? 0 : 1] = {low[0] + share * (high[0] - low[0]),
                                     low[1] + share * (high[1] - low[1]), 0};
      }
    return edge;
  }
} // namespace mlqs::detail
