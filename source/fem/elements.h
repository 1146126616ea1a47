#pragma once

#include "fem/mesh.h"

#include <functional>

namespace mlqs::detail
{
  /// The bilinear shape functions of a cell, or of an edge, at its Gauss points.
  template <unsigned int nodes_per_element, unsigned int points_per_element>
  struct Element
  {
    static constexpr unsigned int n_nodes = nodes_per_element;
    static constexpr unsigned int n_points = points_per_element;

    /// In increasing order.
    std::array<std::size_t, n_nodes> nodes;
    std::array<Coordinates, n_points> points;
    /// Quadrature weights times the Jacobian determinant.
    std::array<double, n_points> weights;
    std::array<std::array<double, n_nodes>, n_points> shapes;

    /// The value at point q of a field given at all nodes of the mesh.
    double interpolate(const std::vector<double> &field, unsigned int q) const
    {
      double value = 0;
      for (unsigned int i = 0; i < n_nodes; ++i)
        value += shapes[q][i] * field[nodes[i]];
      return value;
    }
  };

  using Edge = Element<2, 3>;

  struct Cell : Element<4, 9>
  {
    std::array<std::array<Coordinates, n_nodes>, n_points> gradients;
  };

  /// Visits the cells row by row.
  void for_each_cell(const Mesh &mesh, const std::function<void(const Cell &)> &visit);

  /// Visits the edges on the given sides.
  void for_each_edge(const Mesh &mesh,
                     const SideSet &sides,
                     const std::function<void(const Edge &)> &visit);
} // namespace mlqs::detail
