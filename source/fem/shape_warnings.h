#pragma once

#include "base/observer.h"
#include "fem/geometry/shape.h"

namespace mlqs::detail
{
  /// Warns of a Domain that cuts nothing or has features too thin for the mesh, and of data for
  /// sides that the shape does not reach. Collective.
  template <int dim>
  void warn_of_shape(const Case &problem, const Shape<dim> &shape, Observer &observer);
} // namespace mlqs::detail
