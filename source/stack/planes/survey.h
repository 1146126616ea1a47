#pragma once

#include "grid/step_matrices.h"

#include <array>

namespace mlqs::detail
{
  /// What a sample of the rows of a 27-point K tells about the physics. Lengths count in cells.
  struct Survey
  {
    /// Collective. It does not depend on how the ranks share the planes.
    explicit Survey(const GridMatrix &stiffness);

    /// The strongest diffusion anywhere and along any axis over the weakest, outliers aside.
    double contrast = 1;

    /// For the planes across each axis: the diffusion within them over that across them, which
    /// nine nodes in ten stay below.
    std::array<double, 3> anisotropy{};

    /// For each axis: the mean flow along it over the diffusion, times the length of the grid.
    std::array<double, 3> peclet{};

    /// For each axis: how many of its two sides have Dirichlet data.
    std::array<double, 3> n_walls{};

    /// There are nodes without an unknown inside the grid, and rows that are held as by a wall.
    bool has_inner_walls = false;
  };

  /// For each axis: how far the same planes across it hold the control and the observation, from 0
  /// if none has both, to 1. Collective.
  std::array<double, 3> find_overlaps(const StepMatrices &matrices);
} // namespace mlqs::detail
