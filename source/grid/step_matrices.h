#pragma once

#include "grid/grid_matrix.h"

namespace mlqs::detail
{
  /// The matrices of a steady problem, or of one time step. What is equal is the same object:
  /// the two mass matrices, and from step to step whatever is constant in time.
  struct StepMatrices
  {
    /// K. A node without an unknown has a positive diagonal entry here, and no other entry in its
    /// row or column of any matrix.
    SharedMatrix stiffness;

    /// Mo and Mc. Null in a forward problem.
    SharedMatrix observation_mass{};
    SharedMatrix control_mass{};

    /// C / tau, the mass matrix of the capacity over the length of the step. Null if steady.
    SharedMatrix capacity{};

    /// The same, as it multiplies the state of the step before. It is another object than
    /// `capacity` only if that step has other nodes without unknowns.
    SharedMatrix capacity_before{};

    /// Mo between this step and the one before, where StepCoupling cannot say it: for readings in a
    /// cell that two ranks share. Mostly null.
    SharedMatrix observation_before{};
  };
} // namespace mlqs::detail
