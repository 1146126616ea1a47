#pragma once

#include "precondition/approximate_inverse.h"

// Other libraries' solvers, for users to compare with.
namespace mlqs::detail
{
  /// One V-cycle of Trilinos ML for a scalar matrix. It has a transpose if that is symmetric.
  ApproximateInverse algebraic_multigrid(const RealStencil &matrix);

  /// An LU factorisation by UMFPACK. The two equations of a node are taken in reverse, which is the
  /// order of BalancedSystem and puts K on the diagonal. Throws SingularPivot.
  ApproximateInverse sparse_direct(const RealStencil &matrix);
} // namespace mlqs::detail
