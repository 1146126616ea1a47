#pragma once

#include <cstddef>

namespace mlqs::detail
{
  /**
   * One V-cycle: turns the right-hand side of the first level into an approximate solution.
   *
   * `levels` holds pointers to the levels, the finest first. Each level owns its right-hand side b
   * and its solution x, and has these members:
   *
   *     smooth_before()               x = an approximation of A^-1 b, whatever x held
   *     restrict_residual(coarser)    coarser.b = R (b - A x)
   *     add_correction(coarser)       x += P coarser.x
   *     smooth_after()                improves x
   *     solve_coarsest()              x = A^-1 b, as well as it can
   */
  template <typename Levels>
  void v_cycle(const Levels &levels)
  {
    const std::size_t coarsest = levels.size() - 1;
    for (std::size_t level = 0; level < coarsest; ++level)
    {
      levels[level]->smooth_before();
      levels[level]->restrict_residual(*levels[level + 1]);
    }
    levels[coarsest]->solve_coarsest();
    for (std::size_t level = coarsest; level-- > 0;)
    {
      levels[level]->add_correction(*levels[level + 1]);
      levels[level]->smooth_after();
    }
  }
} // namespace mlqs::detail
