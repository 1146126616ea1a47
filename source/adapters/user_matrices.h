#pragma once

#include "adapters/user_grid.h"
#include "grid/step_matrices.h"

// The checks that all public classes make of what they are given.
namespace mlqs::detail
{
  /// s = 1 / sqrt(2 beta). Throws InvalidArgument.
  double balance(double beta);

  /// Throws StructureMismatch if a mass matrix is not symmetric, and as MatrixReference::on() does.
  StepMatrices copy_matrices(const MatrixReference &stiffness,
                             const MatrixReference &observation_mass,
                             const MatrixReference &control_mass,
                             const UserGrid &grid,
                             unsigned int n_threads);
} // namespace mlqs::detail
