#pragma once

#include "grid/approximate_inverse.h"
#include "grid/balanced_operator.h"

// Other libraries' solvers, for users to compare with.
namespace mlqs::detail
{
  /// One V-cycle of Trilinos ML for a scalar matrix. It has a transpose if that is symmetric.
  ApproximateInverse algebraic_multigrid(const SharedMatrix &matrix);

  /// An LU factorisation of the whole system by UMFPACK, on one rank. Throws SingularPivot.
  ApproximateInverse sparse_direct(const BalancedOperator &system);
} // namespace mlqs::detail
