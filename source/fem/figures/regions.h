#pragma once

#include "fem/geometry/quadrature.h"

namespace mlqs::detail
{
  /// Throws InputError for a region that is empty at all these times. Collective, as are the
  /// others.
  template <int dim>
  void check_regions(const std::vector<Region> &regions,
                     const Quadrature<dim> &quadrature,
                     const std::vector<double> &times);

  template <int dim>
  RegionFigures measure_region(const Region &region,
                               const Quadrature<dim> &quadrature,
                               double time,
                               const Field &state);

  /// Widens a range of u by that in the cut cells: at their inner corners, and where the boundary
  /// crosses their edges.
  template <int dim>
  std::array<double, 2>
  with_cut_cells(std::array<double, 2> range, const Shape<dim> &shape, const Field &state);
} // namespace mlqs::detail
