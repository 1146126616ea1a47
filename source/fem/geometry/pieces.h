#pragma once

#include "fem/geometry/shape.h"

namespace mlqs::detail
{
  /// The connected parts of a shape. Cells that share a node are connected.
  template <int dim>
  class Pieces
  {
  public:
    /// Collective.
    explicit Pieces(const Shape<dim> &shape);

    std::size_t size() const { return examples.size(); }

    /// The piece of an own node of a Field, if it belongs to one.
    std::size_t of(std::size_t place) const { return numbers.empty() ? 0 : numbers[place]; }

    /// A point in or next to each piece.
    std::vector<Coordinates> examples;

    /// For each piece: holds(place) is true at one of its nodes. Collective.
    template <typename Condition>
    std::vector<double> any_node(const Condition &holds) const
    {
      std::vector<double> found(size());
      const Range own = mesh.places(mesh.own_planes);
      for (std::size_t place = own.begin; place < own.end; ++place)
        if (found[of(place)] == 0 && holds(place))
          found[of(place)] = 1;
      mesh.ranks.max(found.data(), found.size());
      return found;
    }

  private:
    const Mesh<dim> &mesh;
    /// Empty if there is one piece.
    std::vector<unsigned int> numbers;
  };
} // namespace mlqs::detail
