#pragma once

#include "problem/shapes/facets.h"

#include <memory>

namespace mlqs::detail
{
  /// Distances to a set of facets, by a hierarchy of bounding boxes. The facets must outlive it.
  class FacetTree
  {
  public:
    explicit FacetTree(const std::vector<Facet> &facets);
    ~FacetTree();

    double distance(const Coordinates &point) const;

    /// Whether distance() is less than `reach`, which is far quicker to tell.
    bool is_within(const Coordinates &point, double reach) const;

  private:
    struct Hierarchy;
    std::unique_ptr<Hierarchy> hierarchy;
  };
} // namespace mlqs::detail
