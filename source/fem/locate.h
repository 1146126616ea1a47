#pragma once

#include "fem/constraints.h"
#include "fem/discrete_problem.h"

namespace mlqs::detail
{
  /// Where a point is in the mesh. All ranks know it.
  struct Location
  {
    Index cell;
    Coordinates unit;
    /// The sides that the point lies on.
    SideSet sides;
    /// Where data are taken: the point, or if that is just outside the shape, one next to it.
    Coordinates data_point{};
  };

  /// Where the error for a point belongs, and what it calls the point: "the probe".
  using PointName = std::function<std::pair<Origin, std::string>(std::size_t index)>;

  /// Throws InputError for a point outside the domain. One between the straight edge of a cell and
  /// the curved side that it stands for is moved onto the edge. Collective.
  template <int dim>
  std::vector<Location> locate(const Quadrature<dim> &quadrature,
                               const std::vector<Coordinates> &points,
                               const PointName &name);

  /// A field at each location. Collective.
  template <int dim>
  std::vector<double>
  values_at(const Mesh<dim> &mesh, const Field &field, const std::vector<Location> &locations)
  {
    std::vector<double> values(locations.size());
    for (std::size_t i = 0; i < locations.size(); ++i)
      if (mesh.own_layers.contains(locations[i].cell[2]))
      {
        const auto shapes = shapes_at<dim>(locations[i].unit);
        for (unsigned int corner = 0; corner < shapes.size(); ++corner)
          values[i] += shapes[corner] * field[mesh.place(corner_of(locations[i].cell, corner))];
      }
    mesh.ranks.sum(values.data(), values.size());
    return values;
  }

  /// The shape functions of this rank's unknowns at a location.
  template <int dim>
  SparseVector shapes_of_unknowns(const Constraints<dim> &constraints, const Location &location)
  {
    SparseVector vector;
    const auto shapes = shapes_at<dim>(location.unit);
    for (unsigned int corner = 0; corner < shapes.size(); ++corner)
      if (const auto index = constraints.index_of(corner_of(location.cell, corner)))
        vector.add(*index, shapes[corner]);
    return vector;
  }

  /// Throws InputError if the mapping covers a point twice. Collective.
  template <int dim>
  void check_overlap(const Mesh<dim> &mesh);
} // namespace mlqs::detail
