#pragma once

#include "base/parallel.h"
#include "grid/grid.h"
#include "stack/planes/line_kernels.h"

#include <algorithm>

namespace mlqs::detail
{
  /// The nodes of one level of a cycle. Its planes have their numbers in the whole stack.
  struct StackShape
  {
    std::size_t nx;
    std::size_t ny;
    std::size_t nz;
    Range planes;
    const Ranks *ranks;
    unsigned int n_threads;

    /// The numbers that a SIMD loop over a line takes.
    std::size_t padded() const { return (nx + simd_padding - 1) / simd_padding * simd_padding; }

    /// From one array of nx numbers to the next. There is at least one zero between them.
    std::size_t stride() const { return (nx + simd_padding) / simd_padding * simd_padding; }

    /// The even planes are kept on the next level, and the odd ones dropped.
    StackShape coarser() const
    {
      return {nx,    ny,       (nz + 1) / 2, {(planes.begin + 1) / 2, (planes.end + 1) / 2},
              ranks, n_threads};
    }

    /// The own planes, and the next one of each neighbouring rank.
    Range planes_and_ghosts() const
    {
      if (planes.empty())
        return planes;
      return {planes.begin - (planes.begin > 0), std::min(planes.end + 1, nz)};
    }

    /// Cuts a range of items, each about `planes_an_item` planes of work, into parts, and calls
    /// work(part, thread) on each. Little work is not worth waking a thread for.
    void share_out(Range items,
                   const std::function<void(Range, unsigned int)> &work,
                   std::size_t planes_an_item = 1) const
    {
      constexpr std::size_t nodes_worth_a_thread = 8192;
      const std::size_t worth =
          items.size() * planes_an_item * padded() * ny / nodes_worth_a_thread;
      const auto n_parts = static_cast<unsigned int>(
          std::min({std::size_t(n_threads), items.size(), std::max<std::size_t>(worth, 1)}));
      run_tasks(n_parts, [&](unsigned int thread) { work(items.part(thread, n_parts), thread); });
    }
  };

  /// Turns a grid so that its planes lie across a given axis, with their longer side as the lines.
  struct Orientation
  {
    /// Throws InvalidArgument.
    Orientation(const Grid &grid, unsigned int normal, unsigned int n_threads);

    /// The grid's number of the first node of a line.
    std::size_t first_node(std::size_t plane, std::size_t line) const
    {
      return (plane - shape.planes.begin) * steps[2] + line * steps[1];
    }

    /// The grid's Grid::place() of a place within a plane, `dz` planes further on.
    unsigned int grid_place(int place, int dz) const;

    /// The grid's axes that become x, y and z, and the steps in its node numbers along them.
    std::array<unsigned int, 3> axes;
    std::array<std::size_t, 3> steps;
    StackShape shape;
  };
} // namespace mlqs::detail
