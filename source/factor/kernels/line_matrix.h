#pragma once

#include "factor/kernels/products.h"

namespace mlqs::detail::MLQS_KERNELS
{
  /**
   * The generators of a strictly lower block triangle. Block (i, j) is
   * output[i] transition[i - 1] ... transition[j + 1] input[j]^T, the paper's p a ... a q.
   *
   * The transitions of a lane's own blocks are followed by their products over the last 1, 2, 4,
   * ... whole lanes, which link() computes.
   */
  template <typename P>
  struct Triangle
  {
    Matrices<P> output;
    Matrices<P> input;
    Matrices<P> transition;

    Triangle() = default;

    Triangle(int n_blocks, int block_size, int order, Workspace<P> &workspace)
        : output(workspace.matrices(n_blocks, block_size, order))
        , input(workspace.matrices(n_blocks, block_size, order))
        , transition(workspace.matrices(n_blocks + P::n_levels, order, order))
    {
    }

    int order() const { return output.first.n_columns; }

    void link(int n_blocks, Workspace<P> workspace) const
    {
      if constexpr (P::n_levels > 0)
      {
        const Matrix<P> across_lane = transition[n_blocks];
        const Matrix<P> earlier = workspace.matrix(order(), order());
        across_lane.assign(transition[0]);
        for (int k = 1; k < n_blocks; ++k)
        {
          earlier.assign(across_lane);
          multiply(across_lane, transition[k], earlier);
        }
        for (int level = 1; level < P::n_levels; ++level)
        {
          const Matrix<P> half = transition[n_blocks + level - 1];
          earlier.assign_shifted(half, 1 << (level - 1));
          multiply(transition[n_blocks + level], half, earlier);
        }
      }
    }
  };

  /// A quasiseparable matrix on one line. Side 0 is its lower triangle, and side 1 the lower
  /// triangle of its transpose; in a symmetric matrix the two share their storage.
  template <typename P>
  struct LineMatrix
  {
    int n_blocks = 0;
    bool symmetric = false;
    Matrices<P> diagonal;
    Triangle<P> side[2];

    LineMatrix() = default;

    LineMatrix(const LineLayout &layout,
               const Matrices<P> &diagonal,
               int order,
               Workspace<P> &workspace)
        : n_blocks(layout.blocks_per_lane)
        , symmetric(layout.symmetric)
        , diagonal(diagonal)
    {
      side[0] = Triangle<P>(n_blocks, block_size(), order, workspace);
      side[1] = symmetric ? side[0] : Triangle<P>(n_blocks, block_size(), order, workspace);
    }

    int n_sides() const { return symmetric ? 1 : 2; }
    int block_size() const { return diagonal.first.n_rows; }
    int order() const { return side[0].order(); }
  };

  /// Sets `result` to `matrices[k + offset]` for an offset of -1 or 1, reaching into the next lane
  /// at the ends of a lane.
  template <typename P>
  void assign_neighbour(
      const Matrix<P> &result, const Matrices<P> &matrices, int k, int offset, int n_blocks)
  {
    if (k + offset < 0 || k + offset == n_blocks)
      result.assign_shifted(matrices[k + offset - offset * n_blocks], -offset);
    else
      result.assign(matrices[k + offset]);
  }
} // namespace mlqs::detail::MLQS_KERNELS
