#pragma once

#include "problem/shapes/facet_tree.h"

#include <cstdint>
#include <mutex>

namespace mlqs::detail
{
  /// What a closed surface encloses. Threads may share one.
  class Solid
  {
  public:
    enum class Fill
    {
      /// For facets that are oriented alike. Bodies that overlap are joined.
      by_winding,
      /// Inside and outside alternate at each facet.
      by_parity
    };

    Solid(std::vector<Facet> surface, Fill fill);

    /// The prism over an outline. It ignores z.
    Solid(const std::vector<OutlineEdge> &outline, Fill fill);

    /// Positive inside. Given a level, the result is only on the right side of that, which is
    /// far quicker.
    double signed_distance(Coordinates point, std::optional<double> level = {}) const;

    bool is_prism() const { return ignores_z; }
    const std::array<Coordinates, 2> &bounds() const { return box; }

  private:
    void sort_into_bins();
    std::size_t bin_along(std::size_t axis, double position) const;
    template <typename Visitor>
    void for_each_bin(const Facet &facet, const Visitor &visit) const;

    /// The sign of the signed distance less the level.
    double compare(const Coordinates &point, double level) const;
    /// Counts the facets that a ray along x passes.
    bool contains(const Coordinates &point) const;
    bool is_on_flat_face(const Coordinates &point) const;
    const FacetTree &tree() const;

    std::vector<Facet> facets;
    Fill fill;
    bool ignores_z = false;
    std::array<Coordinates, 2> box{};
    /// A distance below this is round-off.
    double rounding = 0;
    /// For each axis, the sorted positions of the facets that are normal to it.
    std::array<std::vector<double>, 3> flat_faces;

    /// A grid over y and z lists the facets that the rays through each of its bins may meet.
    std::array<std::size_t, 3> n_bins{1, 1, 1};
    Coordinates bins_per_length{};
    std::vector<std::uint32_t> bin_starts;
    std::vector<std::uint32_t> binned;

    mutable std::once_flag tree_is_built;
    mutable std::optional<FacetTree> lazy_tree;
  };
} // namespace mlqs::detail
