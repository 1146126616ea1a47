#pragma once

#include "base/observer.h"
#include "fem/geometry/quadrature.h"

namespace mlqs::detail
{
  /// Warns of an observed region without a quadrature point, and of data that the mesh plainly does
  /// not resolve. `times` are those of the steps. Collective.
  template <int dim>
  void warn_of_unseen_data(const Case &problem,
                           const Quadrature<dim> &quadrature,
                           const std::vector<double> &times,
                           Observer &observer);
} // namespace mlqs::detail
