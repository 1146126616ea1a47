#pragma once

#include "app/input.h"
#include "output/convergence_table.h"
#include "problem/solution.h"

namespace mlqs::detail
{
  /// Throws InputError if the case has no figure to follow, and SystemFailure if one of the solves
  /// of its study cannot fit. Collective.
  void check_study(const Input &input);

  /// Solves on two more meshes, and in time with two more step sizes. `own` is the solution of the
  /// case itself, for its last beta. Collective.
  ConvergenceStudy study_convergence(const Input &input, const Solution &own, Log &log);
} // namespace mlqs::detail
