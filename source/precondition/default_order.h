#pragma once

#include <mlqs/factor/line_factorization.h>

#include <algorithm>

// The order and weighting with which a few iterations are enough, as found by measurement.
namespace mlqs::detail
{
  /// What rules the operator K.
  enum class Physics
  {
    diffusion,
    convection,
    waves
  };

  /// What is factorised.
  enum class Operator
  {
    stiffness,    ///< K
    shifted,      ///< K plus a multiple of M, applied once a step
    schur_factor, ///< The same, applied twice for a fourth-order operator
    coupled
  };

  inline Weighting default_weighting(Physics physics)
  {
    return physics == Physics::diffusion ? Weighting::smooth : Weighting::uniform;
  }

  /// A well-conducting region that floats in a poor one is held by terms that are smaller than its
  /// entries by the contrast, and by the length of a line. Single precision loses them.
  inline bool is_high_contrast(const GridShape &grid, double contrast)
  {
    return contrast * static_cast<double>(std::max(grid.nx, grid.ny)) > 2e5;
  }

  inline unsigned int order_for_high_contrast(unsigned int usual, Operator what)
  {
    return what == Operator::coupled   ? usual + 4
           : what == Operator::shifted ? std::max(usual, 6U)
                                       : usual + 2;
  }

  inline unsigned int default_order(const GridShape &grid, Physics physics, Operator what)
  {
    const unsigned int scalar = automatic_order(grid, 1);
    if (what == Operator::coupled)
      return physics == Physics::waves ? 2 * scalar + 22 : 2 * scalar + 2;
    if (physics == Physics::diffusion)
      return what == Operator::schur_factor ? scalar + 3 : scalar;
    return physics == Physics::convection && what == Operator::stiffness ? scalar + 19
                                                                         : scalar + 11;
  }
} // namespace mlqs::detail
