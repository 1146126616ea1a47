#pragma once

#include "fem/geometry/quadrature.h"

namespace mlqs::detail
{
  /// -A grad u at the nodes: its mean over the cells around each. Collective.
  template <int dim>
  std::array<Field, 3> nodal_flux(const Case &problem,
                                  const Quadrature<dim> &quadrature,
                                  double time,
                                  const Field &state);

  PointVector flux_at(const Case &problem, const Points &points, const Field &state);
} // namespace mlqs::detail
