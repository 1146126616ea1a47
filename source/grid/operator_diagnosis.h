#pragma once

#include "grid/step_matrices.h"

#include <array>

namespace mlqs::detail
{
  /// What the rows of a matrix K tell about the physics. Lengths count in cells, and the defaults
  /// describe a benign problem.
  struct OperatorDiagnosis
  {
    OperatorDiagnosis() = default;

    /// Collective.
    explicit OperatorDiagnosis(const GridMatrix &stiffness);

    /// The largest diagonal entry over the smallest, away from the boundary and from penalties.
    double contrast = 1;

    /// For K + C: the cells over which heat spreads within a step. Zero if that is not known.
    double reach = 0;

    /// Diffusion and convection leave a constant alone, so a row sums to the reaction.
    bool has_negative_reaction = false;

    /// The rest is for three dimensions, by axis. The diffusion within the planes across the axis
    /// over that along it, which nine nodes in ten stay below.
    std::array<double, 3> anisotropy{1, 1, 1};

    /// The mean flow along the axis over the diffusion, times the length of the grid.
    std::array<double, 3> peclet{};

    /// How many of its two sides have Dirichlet data.
    std::array<double, 3> n_dirichlet_sides{2, 2, 2};
  };

  /// For each axis: how far the same planes across it hold the control and the observation, from 0
  /// if none has both, to 1. Collective.
  std::array<double, 3> find_overlaps(const StepMatrices &matrices);

  /// Whether a node's row has nothing but its diagonal, as that of a node without an unknown has.
  bool is_detached(const GridMatrix &matrix, std::size_t line, std::size_t i);
} // namespace mlqs::detail
