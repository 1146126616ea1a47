#pragma once

#include "grid/system_matrices.h"
#include "precondition/problem_structure.h"

namespace mlqs::detail
{
  /// What ControlSolver solves: steady or in time, on one rank or many. If `structure.control` is
  /// false, it is K u = load alone.
  struct OptimalitySystem : SystemMatrices
  {
    ProblemStructure structure;
    double beta = 1;
  };

  /// Both are relative to the right-hand side, with the adjoint equation weighted by
  /// 1 / sqrt(2 beta).
  struct ResidualNorms
  {
    double residual;

    /// What round-off alone can cause at this solution.
    double floor;
  };

  /// Writes the right-hand sides less the left to the two `defect` arrays, unless they are null.
  /// Collective.
  ResidualNorms compute_residual(const OptimalitySystem &system,
                                 const double *load,
                                 const double *target,
                                 const double *state,
                                 const double *adjoint,
                                 double *load_defect,
                                 double *target_defect,
                                 unsigned int n_threads);
} // namespace mlqs::detail
