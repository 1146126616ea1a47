#pragma once

#include <mlqs/factor/stencil_matrix.h>

#include <complex>

// Views of matrices that are made from scalar ones. Entries are combined as they are read.
namespace mlqs::detail
{
  using RealStencil = StencilMatrix<double>;

  /// K + shift M, for a real or a complex shift.
  template <typename Number>
  StencilMatrix<Number>
  shifted(const RealStencil &stiffness, const RealStencil &mass, Number shift);

  /// The symmetric matrix [s Mo, K^T; K, -s Mc], with the two unknowns of each node adjacent.
  RealStencil coupled(const RealStencil &stiffness,
                      const RealStencil &stiffness_transposed,
                      const RealStencil &observation_mass,
                      const RealStencil &control_mass,
                      double s);
} // namespace mlqs::detail
