#pragma once

#include "fem/mesh.h"

namespace mlqs::detail
{
  /// Sets the L2 errors for which the case gives an exact field. That of the control is taken
  /// where the control acts.
  void compute_errors(const Case &problem, const Mesh &mesh, Solution &solution);

  /// Throws the InputError that compute_errors() would, without waiting for a solution.
  void check_exact_fields(const Case &problem, const Mesh &mesh);
} // namespace mlqs::detail
