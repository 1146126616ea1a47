#pragma once

#include "stack/planes/interpolation.h"

namespace mlqs::detail
{
  /// P^T A P on the kept planes, for the interpolation P. It has 27 points again, and no ghosts
  /// yet.
  template <typename Real>
  StackMatrix<Real> coarsen(const StackMatrix<Real> &fine,
                            const Interpolation<Real> &interpolation,
                            PlaneStorages<Real> &storages);
} // namespace mlqs::detail
