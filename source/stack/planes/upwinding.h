#pragma once

#include "stack/planes/stack_matrix.h"

// Where a flow crosses the planes with a cell Peclet number above one, solving plane by plane
// diverges. The number doubles from level to level. So the coarse levels get the diffusion that
// upwinding would add, and the smoother of the finest level gets it on its diagonal.
namespace mlqs::detail
{
  /// The diffusion that lacks between each node of line j of plane k and the node next to it in
  /// plane k + dz, or on both sides together if dz is zero.
  template <typename Real>
  std::vector<Real>
  lacking_diffusion(const StackMatrix<Real> &stiffness, std::size_t k, int dz, std::size_t j);

  /// A copy with that diffusion added, and without ghosts.
  template <typename Real>
  StackMatrix<Real> upwinded(const StackMatrix<Real> &stiffness, PlaneStorages<Real> &storages);
} // namespace mlqs::detail
