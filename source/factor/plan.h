#pragma once

#include <mlqs/factor/settings.h>
#include <mlqs/grid_shape.h>

#include "factor/kernel_interface.h"
#include "factor/line_direction.h"

namespace mlqs::detail
{
  /// All that is decided before a number is read: the lines, their blocks and their order. Two
  /// fronts, 0 and 1, start at the first and the last line and meet at the middle one.
  struct Plan
  {
    /// Throws InvalidArgument.
    Plan(const GridShape &grid,
         unsigned int components,
         bool symmetric,
         bool complex,
         const FactorizationSettings &settings);

    std::size_t middle_line() const { return line(0, n_steps(0)); }

    /// The largest order: those of both fronts and of the middle line's own couplings.
    int middle_order() const { return 2 * truncation.max_order + 3 * layout.components; }

    /// How many lines a front eliminates before the middle one.
    std::size_t n_steps(int front) const
    {
      const std::size_t of_first = start == EliminationStart::both_ends ? n_lines / 2 : n_lines - 1;
      return front == 0 ? of_first : n_lines - 1 - of_first;
    }

    bool ascends(int front) const { return (front == 0) != (start == EliminationStart::last_line); }

    std::size_t line(int front, std::size_t step) const
    {
      return ascends(front) ? step : n_lines - 1 - step;
    }

    /// The nodes of a line with its padding.
    std::size_t padded_nodes() const
    {
      return static_cast<std::size_t>(kernels.lanes) * layout.blocks_per_lane *
             layout.nodes_per_block;
    }

    const Kernels &kernels;
    LineLayout layout{};
    Truncation truncation{};
    /// From one end, front 0 does all the work and the other end is the middle.
    EliminationStart start = EliminationStart::both_ends;
    bool lines_along_x = true;
    std::size_t n_lines = 0;
    /// Steps in the node number along a line, and from line to line.
    std::size_t node_stride = 1;
    std::size_t line_stride = 1;
    bool two_threads = false;
  };
} // namespace mlqs::detail
