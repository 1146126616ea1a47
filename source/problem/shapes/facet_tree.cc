#include "problem/shapes/facet_tree.h"

#include <unsupported/Eigen/BVH>

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Eigen::AlignedBox3d;
    using Eigen::Vector3d;

    Vector3d as_vector(const Coordinates &point)
    {
      return {point[0], point[1], point[2]};
    }

    double squared_distance(const Facet &facet, const Vector3d &point)
    {
      const std::array<Vector3d, 3> corners{as_vector(facet[0]), as_vector(facet[1]),
                                            as_vector(facet[2])};
      const Vector3d normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
      bool is_over_facet = true;
      double to_edges = HUGE_VAL;
      for (std::size_t a = 2, b = 0; b < 3; a = b++)
      {
        const Vector3d edge = corners[b] - corners[a], offset = point - corners[a];
        is_over_facet = is_over_facet && edge.cross(offset).dot(normal) > 0;
        const double length = edge.squaredNorm();
        const double share = length > 0 ? std::clamp(offset.dot(edge) / length, 0., 1.) : 0;
        to_edges = std::min(to_edges, (offset - share * edge).squaredNorm());
      }
      const double height = normal.dot(point - corners[0]);
      return is_over_facet ? height * height : to_edges;
    }

    /// What Eigen's searches ask about a point. All lengths are squared.
    struct FacetQuery
    {
      using Scalar = double;

      double minimumOnVolume(const AlignedBox3d &box) const
      {
        return box.squaredExteriorDistance(point);
      }
      double minimumOnObject(const Facet *facet) const { return squared_distance(*facet, point); }
      bool intersectVolume(const AlignedBox3d &box) const { return minimumOnVolume(box) < reach; }
      bool intersectObject(const Facet *facet) { return is_found = minimumOnObject(facet) < reach; }

      Vector3d point;
      double reach = 0;
      bool is_found = false;
    };
  } // namespace

  struct FacetTree::Hierarchy : Eigen::KdBVH<double, 3, const Facet *>
  {
  };

  FacetTree::FacetTree(const std::vector<Facet> &facets)
      : hierarchy(std::make_unique<Hierarchy>())
  {
    std::vector<const Facet *> objects(facets.size());
    std::vector<AlignedBox3d> boxes(facets.size());
    for (std::size_t i = 0; i < facets.size(); ++i)
    {
      objects[i] = &facets[i];
      for (const Coordinates &corner : facets[i])
        boxes[i].extend(as_vector(corner));
    }
    hierarchy->init(objects.begin(), objects.end(), boxes.begin(), boxes.end());
  }

  FacetTree::~FacetTree() = default;

  double FacetTree::distance(const Coordinates &point) const
  {
    FacetQuery query{as_vector(point)};
    return std::sqrt(Eigen::BVMinimize(*hierarchy, query));
  }

  bool FacetTree::is_within(const Coordinates &point, double reach) const
  {
    FacetQuery query{as_vector(point), reach * reach};
    Eigen::BVIntersect(*hierarchy, query);
    return query.is_found;
  }
} // namespace mlqs::detail
