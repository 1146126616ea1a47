#include "problem/shapes/facets.h"

#include <algorithm>

namespace mlqs::detail
{
  std::array<Coordinates, 2> bounds_of(const std::vector<Facet> &facets)
  {
    Coordinates lower = facets.at(0)[0], upper = lower;
    for (const Facet &facet : facets)
      for (const Coordinates &corner : facet)
        for (std::size_t d = 0; d < 3; ++d)
        {
          lower[d] = std::min(lower[d], corner[d]);
          upper[d] = std::max(upper[d], corner[d]);
        }
    return {lower, upper};
  }

  std::vector<Facet> walls_on(const std::vector<OutlineEdge> &outline, double height)
  {
    std::vector<Facet> walls;
    walls.reserve(2 * outline.size());
    const auto at = [](const Coordinates &p, double z) { return Coordinates{p[0], p[1], z}; };
    for (const auto &[a, b] : outline)
    {
      walls.push_back({at(a, -height), at(b, -height), at(b, height)});
      walls.push_back({at(a, -height), at(b, height), at(a, height)});
    }
    return walls;
  }
} // namespace mlqs::detail
