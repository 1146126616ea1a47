#include "adapters/user_matrices.h"

#include <mlqs/exceptions.h>

#include <cmath>

namespace mlqs::detail
{
  double balance(double beta)
  {
    if (!(beta > 0 && std::isfinite(beta)))
      throw InvalidArgument("beta must be positive and finite.");
    return 1 / std::sqrt(2 * beta);
  }

  StepMatrices copy_matrices(const MatrixReference &stiffness,
                             const MatrixReference &observation_mass,
                             const MatrixReference &control_mass,
                             const UserGrid &grid,
                             unsigned int n_threads)
  {
    const auto copy_mass = [&](const MatrixReference &mass, const std::string &name)
    {
      SharedMatrix copy = mass.on(grid, name, n_threads);
      if (!copy->symmetric)
        throw StructureMismatch(
            "The " + name +
            " is not symmetric. If it has Dirichlet rows, eliminate their columns too.");
      return copy;
    };
    const bool equal = observation_mass == control_mass;
    StepMatrices matrices{
        stiffness.on(grid, "stiffness matrix", n_threads),
        copy_mass(observation_mass, equal ? "mass matrix" : "observation mass matrix")};
    matrices.control_mass =
        equal ? matrices.observation_mass : copy_mass(control_mass, "control mass matrix");
    return matrices;
  }
} // namespace mlqs::detail
