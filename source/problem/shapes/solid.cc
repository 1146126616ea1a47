#include "problem/shapes/solid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    double height_of_walls(const std::vector<OutlineEdge> &outline)
    {
      double longest = 0;
      for (const auto &[a, b] : outline)
        longest = std::max(longest, std::hypot(a[0] - b[0], a[1] - b[1]));
      return longest;
    }
  } // namespace

  Solid::Solid(std::vector<Facet> surface, Fill fill)
      : facets(std::move(surface))
      , fill(fill)
  {
    sort_into_bins();
  }

  Solid::Solid(const std::vector<OutlineEdge> &outline, Fill fill)
      : facets(walls_on(outline, height_of_walls(outline)))
      , fill(fill)
      , ignores_z(true)
  {
    sort_into_bins();
  }

  std::size_t Solid::bin_along(std::size_t axis, double position) const
  {
    return static_cast<std::size_t>(std::clamp((position - box[0][axis]) * bins_per_length[axis],
                                               0., static_cast<double>(n_bins[axis] - 1)));
  }

  /// Row by row, since the long and slanted facets of CAD parts fill little of their bounding box.
  template <typename Visitor>
  void Solid::for_each_bin(const Facet &facet, const Visitor &visit) const
  {
    const auto [bottom, top] = std::minmax({facet[0][2], facet[1][2], facet[2][2]});
    const double height = (box[1][2] - box[0][2]) / static_cast<double>(n_bins[2]);
    for (std::size_t k = bin_along(2, bottom), last = bin_along(2, top); bottom < top && k <= last;
         ++k)
    {
      const double from = box[0][2] + static_cast<double>(k) * height - rounding;
      const double to = from + height + 2 * rounding;
      double least = box[1][1], most = box[0][1];
      for (std::size_t a = 2, b = 0; b < 3; a = b++)
        if (const Coordinates &p = facet[a], &q = facet[b];
            p[2] != q[2] && std::max(p[2], q[2]) >= from && std::min(p[2], q[2]) <= to)
          for (const double z : {from, to})
          {
            const double y = p[1] + std::clamp((z - p[2]) / (q[2] - p[2]), 0., 1.) * (q[1] - p[1]);
            least = std::min(least, y);
            most = std::max(most, y);
          }
      visit(k * n_bins[1] + bin_along(1, least - rounding),
            k * n_bins[1] + bin_along(1, most + rounding) + 1);
    }
  }

  void Solid::sort_into_bins()
  {
    box = bounds_of(facets);
    for (std::size_t d = 0; d < 3; ++d)
    {
      rounding = std::max({rounding, 4e-15 * std::abs(box[0][d]), 4e-15 * std::abs(box[1][d])});
      std::vector<double> &positions = flat_faces[d];
      for (const Facet &facet : facets)
        if (facet[0][d] == facet[1][d] && facet[0][d] == facet[2][d])
          positions.push_back(facet[0][d]);
      std::sort(positions.begin(), positions.end());
      positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
    }

    // About two bins for each facet, and fewer if their lists would outgrow the facets' own memory.
    const std::size_t most_entries = 18 * facets.size() + 1'000'000;
    const double wanted = 2 * static_cast<double>(facets.size());
    for (auto n = static_cast<std::size_t>(ignores_z ? wanted : std::sqrt(wanted));; n = n / 2 + 1)
    {
      n_bins = {1, n, ignores_z ? 1 : n};
      for (std::size_t d = 1; d < 3; ++d)
        bins_per_length[d] =
            static_cast<double>(n_bins[d]) / std::max({box[1][d] - box[0][d], rounding, 1e-200});
      std::size_t n_entries = 0;
      for (std::size_t i = 0; i < facets.size() && n_entries <= most_entries; ++i)
        for_each_bin(facets[i], [&](std::size_t begin, std::size_t end)
                     { n_entries += std::max(begin, end) - begin; });
      if (n_entries <= most_entries)
        break;
    }

    bin_starts.assign(n_bins[1] * n_bins[2] + 1, 0);
    for (const Facet &facet : facets)
      for_each_bin(facet,
                   [&](std::size_t begin, std::size_t end)
                   {
                     for (std::size_t bin = begin; bin < end; ++bin)
                       ++bin_starts[bin];
                   });
    std::partial_sum(bin_starts.begin(), bin_starts.end(), bin_starts.begin());
    binned.resize(bin_starts.back());
    for (std::size_t i = 0; i < facets.size(); ++i)
      for_each_bin(facets[i],
                   [&](std::size_t begin, std::size_t end)
                   {
                     for (std::size_t bin = begin; bin < end; ++bin)
                       binned[--bin_starts[bin]] = static_cast<std::uint32_t>(i);
                   });
  }

  bool Solid::contains(const Coordinates &point) const
  {
    for (std::size_t d = 0; d < 3; ++d)
      if (!(point[d] >= box[0][d] && point[d] <= box[1][d]))
        return false;
    const auto [x, y, z] = point;
    const std::size_t bin = bin_along(2, z) * n_bins[1] + bin_along(1, y);
    int winding = 0;
    for (std::size_t k = bin_starts[bin]; k < bin_starts[bin + 1]; ++k)
      if (const Facet &facet = facets[binned[k]];
          std::max({facet[0][0], facet[1][0], facet[2][0]}) > x)
        if (const auto edge = section_of(facet, z))
          if (const auto &[a, b] = *edge;
              (a[1] > y) != (b[1] > y) && a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) > x)
            winding += b[1] > y ? 1 : -1;
    return fill == Fill::by_winding ? winding != 0 : winding % 2 != 0;
  }

  /// Nodes often lie on such a face, and a ray would put them inside on one side of the part only.
  bool Solid::is_on_flat_face(const Coordinates &point) const
  {
    for (std::size_t d = 0; d < 3; ++d)
      if (const auto face =
              std::lower_bound(flat_faces[d].begin(), flat_faces[d].end(), point[d] - rounding);
          face != flat_faces[d].end() && *face <= point[d] + rounding)
        return tree().is_within(point, rounding);
    return false;
  }

  const FacetTree &Solid::tree() const
  {
    std::call_once(tree_is_built, [this] { lazy_tree.emplace(facets); });
    return *lazy_tree;
  }

  double Solid::signed_distance(Coordinates point, std::optional<double> level) const
  {
    point[2] = ignores_z ? 0 : point[2];
    if (!std::isfinite(point[0] + point[1] + point[2]))
      return NAN;
    if (level)
      return *level + compare(point, *level) * (1 + std::abs(*level));
    const double distance = tree().distance(point);
    return distance < rounding ? 0 : contains(point) ? distance : -distance;
  }

  double Solid::compare(const Coordinates &point, double level) const
  {
    const double side = contains(point) ? 1 : -1;
    if (level == 0)
      return is_on_flat_face(point) ? 0 : side;
    if (side * level < 0 || !tree().is_within(point, std::abs(level) + rounding))
      return side;
    return tree().is_within(point, std::max(std::abs(level) - rounding, rounding)) ? -side : 0;
  }
} // namespace mlqs::detail
