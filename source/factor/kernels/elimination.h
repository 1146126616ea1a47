#pragma once

#include "factor/kernels/line_inverse.h"
#include "factor/kernels/line_loading.h"
#include "factor/kernels/look_ahead.h"
#include "factor/kernels/node_balance.h"
#include "factor/kernels/order_reduction.h"
#include "factor/kernels/stored_line.h"

// One step of the block elimination: load a line, form its Schur complement, reduce it, invert it.
namespace mlqs::detail::MLQS_KERNELS
{
  /// The order of a line that has two neighbours eliminated into it, the largest there is.
  inline int largest_order(const LineLayout &layout, int max_order)
  {
    return 2 * max_order + 3 * layout.components;
  }

  /// A generous bound: pages that are never touched cost nothing.
  template <typename P>
  std::size_t front_bytes(const LineLayout &layout, int max_order)
  {
    const std::size_t width = (layout.nodes_per_block + 2) * layout.components + 1;
    const std::size_t order = largest_order(layout, max_order) + 1;
    const std::size_t per_block = 2 * width * (width + 6 * order + 24) + 20 * order * order;
    return (layout.blocks_per_lane + P::n_levels + 4) * per_block * sizeof(P);
  }

  /// What a front keeps of its last line, and the space left over.
  template <typename P>
  struct FrontMemory
  {
    FrontMemory(const LineLayout &layout, const Truncation &truncation, const Front &front)
        : workspace(front.memory, front.bytes)
    {
      const int c = layout.components;
      const int m = layout.nodes_per_block * c;
      const int n_blocks = layout.blocks_per_lane;
      scales = workspace.matrices(n_blocks, m, 2);
      for (auto &bands : couplings)
      {
        bands[0] = workspace.matrices(n_blocks, m, 3 * c);
        bands[1] = layout.symmetric ? bands[0] : workspace.matrices(n_blocks, m, 3 * c);
      }
      const Matrices<P> framed = workspace.matrices(n_blocks, m + 2 * c, m + 2 * c);
      const Matrices<P> diagonal = framed.block(c, c, m, m);
      Workspace<P> same_space = workspace;
      inverse = LineMatrix<P>(layout, diagonal, front.order, same_space);
      // Leaves room for the next inverse, whatever its order.
      static_cast<void>(
          LineMatrix<P>(layout, diagonal, largest_order(layout, truncation.max_order), workspace));
    }

    Workspace<P> workspace;
    Matrices<P> scales;
    Band<P> couplings[2][2];
    LineMatrix<P> inverse;
  };

  template <int c, typename P>
  bool eliminate(const LineLayout &layout,
                 const Truncation &truncation,
                 const LineRows &rows,
                 const Front *const *neighbours,
                 int n_neighbours,
                 Front &front)
  {
    const FrontMemory<P> memory(layout, truncation, front);
    Workspace<P> workspace = memory.workspace;
    const int m = layout.nodes_per_block * c;
    const int n_blocks = layout.blocks_per_lane;
    const int n_sides = layout.symmetric ? 1 : 2;

    Band<P> own[2];
    for (int s = 0; s < n_sides; ++s)
    {
      own[s] = workspace.matrices(n_blocks, m, 2 * c);
      load_band<c>(own[s], layout, rows, 0, 2, s == 1);
    }
    int order = c;
    for (int n = 0; n < n_neighbours; ++n)
    {
      const int towards_this_line = neighbours[n]->direction * rows.across;
      load_band<c>(memory.couplings[n][0], layout, rows, -towards_this_line, 3, false);
      LineRows their_rows = rows;
      their_rows.coefficients = neighbours[n]->coefficients;
      if (!layout.symmetric)
        load_band<c>(memory.couplings[n][1], layout, their_rows, towards_this_line, 3, true);
      order += neighbours[n]->order + c;
    }
    const Matrices<P> scales = workspace.matrices(n_blocks, m, 2);
    choose_scales<c>(scales, own[0], memory.couplings, n_neighbours, n_blocks);

    const LineMatrix<P> complement(layout, workspace.matrices(n_blocks, m, m), order, workspace);
    for (int s = 0; s < n_sides; ++s)
      scale_band<c>(own[s], 2, scales, scales, n_blocks, workspace);
    set_tridiagonal<c>(complement, own);
    for (int n = 0, first_state = c; n < n_neighbours; first_state += neighbours[n++]->order + c)
    {
      const FrontMemory<P> theirs(layout, truncation, *neighbours[n]);
      for (int s = 0; s < n_sides; ++s)
        scale_band<c>(memory.couplings[n][s], 3, scales, theirs.scales, n_blocks, workspace);
      subtract_eliminated_line<c>(complement, first_state, theirs.inverse, memory.couplings[n],
                                  workspace);
    }
    if constexpr (c == 2)
      balance_nodes(complement, memory.couplings, n_neighbours, scales, layout.n_nodes,
                    truncation.favour_smooth_vectors, workspace);
    for (int k = 0; k < n_blocks; ++k)
      memory.scales[k].assign(scales[k]);

    // Nothing follows the line where two fronts meet, so its order may stay as it is.
    const LineMatrix<P> reduced =
        n_neighbours == 2
            ? complement
            : OrderReduction<c, P>(layout, truncation, scales, workspace).reduce(complement);
    front.order = reduced.order();
    front.coefficients = rows.coefficients;
    const LineMatrix<P> inverse = FrontMemory<P>(layout, truncation, front).inverse;
    return LineInversion<P>(inverse, reduced, workspace).run();
  }

  template <typename P>
  void store(const LineLayout &layout,
             const Truncation &truncation,
             const Front &front,
             const StoredLine &line)
  {
    const FrontMemory<P> memory(layout, truncation, front);
    const LineMatrix<P> &inverse = memory.inverse;
    const LineStorage<P> storage(layout, line);
    const int m = storage.m;
    for (int k = 0; k < storage.n_blocks; ++k)
    {
      P *packed = storage.diagonals[k].data;
      const Matrix<P> diagonal = inverse.diagonal[k];
      for (int i = 0; i < m; ++i)
        storage.scale(k * m + i) = memory.scales[k](i, 0).part[0];
      if (!layout.symmetric)
        Matrix<P>{packed, m, m, m, 1}.assign(diagonal);
      else
        for (int i = 0; i < m; i += 2)
          for (int j = 0; j < i + 2; ++j)
          {
            if (j <= i)
              ahead(*packed++) = diagonal(i, j);
            if (i + 1 < m)
              ahead(*packed++) = diagonal(i + 1, j);
          }
    }
    const auto copy = [](const Matrices<P> &target, const Matrices<P> &source, int count)
    {
      for (int k = 0; k < count; ++k)
        target[k].for_each([from = source[k]](P &entry, int i, int j)
                           { ahead(entry) = from(i, j); });
    };
    for (int s = 0; s < inverse.n_sides(); ++s)
    {
      copy(storage.side[s].input, inverse.side[s].input, storage.n_blocks);
      copy(storage.side[s].transition, inverse.side[s].transition, storage.n_blocks + P::n_levels);
      copy(storage.side[s].output, inverse.side[s].output, storage.n_blocks);
      for (int n = 0; n < line.n_neighbours; ++n)
        copy(storage.couplings[n][s], memory.couplings[n][s], storage.n_blocks);
    }
  }
} // namespace mlqs::detail::MLQS_KERNELS
