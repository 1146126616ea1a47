#pragma once

#include "grid/step_matrices.h"

namespace mlqs::detail
{
  /// An entry of Mo between a node at `step` and one at the step before, and its mirror image. A
  /// reading between two steps makes these. Steps count over all ranks, and nodes on this one.
  struct StepCoupling
  {
    std::size_t step;
    std::size_t node;
    std::size_t node_before;
    double value;
  };

  /**
   * The matrices of a problem, steady or in time. With C the capacity over the step length:
   *
   *     (K + C) u_k        - C u_{k-1}        - Mc lambda_k / (2 beta) = load_k
   *     (K + C)^T lambda_k - C^T lambda_{k+1} + Mo u_k                 = target_k
   *
   * A vector holds this rank's steps one after another.
   */
  struct SystemMatrices
  {
    Grid grid;

    /// This rank's; one if the problem is steady.
    std::vector<StepMatrices> steps;
    std::size_t n_steps = 1;
    Range own_steps{0, 1};

    /// Ranks share out either the steps or the planes of the grid.
    const Ranks *step_ranks = &Ranks::alone();

    /// StepMatrices::capacity_before of the step after this rank's last, if there is one. Null
    /// stands for the capacity of that last step.
    SharedMatrix capacity_of_next_rank;

    /// All that touch a step of this rank.
    std::vector<StepCoupling> observation_across_steps;

    const Ranks &ranks() const { return step_ranks->size() > 1 ? *step_ranks : *grid.ranks; }
    std::size_t n_nodes() const { return steps.size() * grid.n_nodes(); }
  };

  inline SystemMatrices steady(const StepMatrices &matrices)
  {
    SystemMatrices system;
    system.grid = matrices.stiffness->grid;
    system.steps = {matrices};
    return system;
  }
} // namespace mlqs::detail
