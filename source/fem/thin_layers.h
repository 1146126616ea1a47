#pragma once

#include "base/observer.h"
#include "fem/geometry/mesh.h"

namespace mlqs::detail
{
  /// Warns of a layer of Diffusion or Capacity that holds no whole cell, and that the mesh
  /// therefore misjudges. It looks along a few lines in each direction, the same on every rank.
  template <int dim>
  void warn_of_thin_layers(const Case &problem, const Mesh<dim> &mesh, Observer &observer);

  /// Likewise a flat gap or sheet of the shape that is thinner than a cell.
  template <int dim>
  std::optional<Coordinates> find_thin_sheet(const Mesh<dim> &mesh);
} // namespace mlqs::detail
