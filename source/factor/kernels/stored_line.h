#pragma once

#include "factor/kernels/line_matrix.h"

namespace mlqs::detail::MLQS_KERNELS
{
  /// Where the parts of a StoredLine lie, tightly packed. Symmetric diagonal blocks keep their
  /// lower triangle, two rows at a time and column by column in them.
  template <typename P>
  class LineStorage
  {
  public:
    LineStorage(const LineLayout &layout, const StoredLine &line)
        : n_blocks(layout.blocks_per_lane)
        , m(layout.nodes_per_block * layout.components)
        , diagonal_size(layout.symmetric ? m * (m + 1) / 2 : m * m)
        , start(static_cast<P *>(line.data))
    {
      const int n_sides = layout.symmetric ? 1 : 2;
      scales = take(1, (n_blocks * m + P::n_parts - 1) / P::n_parts, 1).first;
      for (int n = 0; n < line.n_neighbours; ++n)
        for (int s = 0; s < 2; ++s)
          couplings[n][s] =
              s < n_sides ? take(n_blocks, m, 3 * layout.components) : couplings[n][0];
      diagonals = take(n_blocks, diagonal_size, 1);
      for (int s = 0; s < n_sides; ++s)
      {
        side[s].input = take(n_blocks, m, line.order);
        side[s].transition = take(n_blocks + P::n_levels, line.order, line.order);
        side[s].output = take(n_blocks, m, line.order);
      }
      side[1] = side[n_sides - 1];
    }

    std::size_t bytes() const { return static_cast<std::size_t>(size) * sizeof(P); }

    /// The scale factor of unknown i of a lane.
    typename P::Part &scale(int i) const { return scales(i / P::n_parts, 0).part[i % P::n_parts]; }

    const int n_blocks;
    const int m;
    const int diagonal_size;
    /// For each neighbour: the line's coupling to it, and that of the transposed matrix.
    Matrices<P> couplings[2][2];
    Matrices<P> diagonals;
    Triangle<P> side[2];

  private:
    Matrices<P> take(int count, int n_rows, int n_columns)
    {
      // Without data, only the size is of interest.
      P *const data = start ? start + size : nullptr;
      const Matrices<P> result{{data, n_rows, n_columns, n_columns, 1},
                               static_cast<std::ptrdiff_t>(n_rows) * n_columns};
      size += count * result.step;
      return result;
    }

    P *start;
    std::ptrdiff_t size = 0;
    Matrix<P> scales;
  };
} // namespace mlqs::detail::MLQS_KERNELS
