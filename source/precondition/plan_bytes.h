#pragma once

#include "precondition/plan.h"

namespace mlqs::detail
{
  /// What a stronger preconditioner, or the basis of GMRES, may take without being asked.
  constexpr double bytes_to_spare = 3e9;

  /// What the preconditioner is expected to take, on all ranks together.
  double preconditioner_bytes(const PreconditionerPlan &plan);
  double umfpack_bytes(const Diagnosis &diagnosis);
  double umfpack_seconds(const Diagnosis &diagnosis);

  /// The same for the vectors of a usual solve, without the caller's.
  double krylov_bytes(const PreconditionerPlan &plan);

  /// The directions that GMRES keeps before it starts again.
  std::size_t max_directions(const PreconditionerPlan &plan);
} // namespace mlqs::detail
