#pragma once

#include "factor/kernels/lane_transfer.h"
#include "factor/kernels/line_product.h"

// One line of the two sweeps of a solve, with X the line's inverse and C and E its couplings:
//   forward:   w = b - C z,   z = X w   for the next line
//   backward:  x = X (w - y), y = E^T x for the next line
namespace mlqs::detail::MLQS_KERNELS
{
  /// A line vector that passes between lines has a spare node at each end of a lane.
  template <typename P>
  std::size_t vector_bytes(const LineLayout &layout)
  {
    const int n_nodes = layout.nodes_per_block * layout.blocks_per_lane + 2;
    return (n_nodes * layout.components + Workspace<P>::margins) * sizeof(P);
  }

  template <typename P>
  std::size_t substitution_bytes(const LineLayout &layout, int order)
  {
    const int states = 3 * (layout.blocks_per_lane + 1) * order;
    return 2 * vector_bytes<P>(layout) + (P::n_lanes + states) * sizeof(P);
  }

  template <int c, typename P>
  class LineSubstitution
  {
  public:
    LineSubstitution(const LineLayout &layout, const Substitution &step)
        : step(step)
        , storage(layout, step.line)
        , length(storage.n_blocks * storage.m)
        , outer{layout.n_nodes * c * P::n_parts, length * P::n_parts, c * P::n_parts, step.stride}
        , vector_size(vector_bytes<P>(layout))
        , workspace(step.scratch, substitution_bytes<P>(layout, step.line.order))
        , tiles(workspace.matrix(length + P::n_lanes, 1).data)
        , reduced(line_vector(step.reduced).data)
        , inverse(storage, layout.symmetric, step.transposed)
    {
    }

    /// Returns the largest magnitude in the right-hand side.
    double forward(const double *right_hand_side, bool last_line)
    {
      const double largest =
          load_lanes(tiles->part, right_hand_side, outer, step.scale, step.to_next_outer);
      for (int i = 0, end = length; i < end; ++i)
      {
        ahead(reduced[i], step.to_next_reduced) = tiles[i] * ahead(storage.scale(i));
      }
      for (int n = 0; n < step.line.n_neighbours; ++n)
        subtract_band_product(coupling(n, step.transposed), line_vector(step.carry[n]).data);
      if (!last_line)
      {
        const Matrix<P> z = line_vector(step.carry[0]);
        inverse.multiply(z.data + c, reduced, workspace);
        z.rows(0, c).assign_shifted(z.rows(length, c), 1);
        z.last_rows(c).assign_shifted(z.rows(c, c), -1);
      }
      return largest;
    }

    void backward(double *solution, bool last_line)
    {
      const P *const y = line_vector(step.carry[0]).data + c;
      for (int i = 0, end = length; i < end; ++i)
      {
        tiles[i] = ahead(reduced[i], step.to_next_reduced);
        if (!last_line)
          tiles[i] -= y[i];
      }
      P *const x = workspace.matrix(length, 1).data;
      inverse.multiply(x, tiles, workspace);
      for (int n = 0; n < step.line.n_neighbours; ++n)
        spread(line_vector(step.carry[n]), coupling(n, !step.transposed), x);
      for (int i = 0, end = length; i < end; ++i)
        tiles[i] = x[i] * ahead(storage.scale(i));
      save_lanes(solution, tiles->part, outer, step.scale, step.to_next_outer);
    }

  private:
    Matrix<P> line_vector(void *memory) const
    {
      return Workspace<P>(memory, vector_size).matrix(length + 2 * c, 1);
    }

    /// A row of 3 c numbers for each unknown.
    const P *coupling(int neighbour, bool of_transpose) const
    {
      return storage.couplings[neighbour][of_transpose ? 1 : 0].first.data;
    }

    /// reduced -= band z
    void subtract_band_product(const P *band, const P *z)
    {
      P *const result = reduced;
      for (int i = 0, end = length; i < end; ++i, band += 3 * c)
      {
        P sum = result[i];
#pragma GCC unroll 6
        for (int q = 0; q < 3 * c; ++q)
          sum.template accumulate<true>(ahead(band[q]), z[i / c * c + q]);
        result[i] = sum;
      }
    }

    /// y = band^T x
    void spread(const Matrix<P> y, const P *band, const P *x)
    {
      // The sums of the previous, own and next node move along with the rows.
      P sums[3 * c];
#pragma GCC unroll 6
      for (P &sum : sums)
        sum = P::zero();
      for (int node = 0, end = length; node < end + 2 * c; node += c)
      {
        for (int i = node; i < node + c && node < end; ++i, band += 3 * c)
        {
#pragma GCC unroll 6
          for (int q = 0; q < 3 * c; ++q)
            sums[q].accumulate(ahead(band[q]), x[i]);
        }
#pragma GCC unroll 6
        for (int q = 0; q < 3 * c; ++q)
        {
          if (q < c)
            y.data[node + q] = sums[q];
          sums[q] = q < 2 * c ? sums[q + c] : P::zero();
        }
      }
      y.rows(c, c).add_shifted(y.last_rows(c), 1);
      y.rows(length, c).add_shifted(y.rows(0, c), -1);
    }

    const Substitution &step;
    const LineStorage<P> storage;
    /// Unknowns in a lane.
    const int length;
    const OuterLayout outer;
    const std::size_t vector_size;
    Workspace<P> workspace;
    /// A vector with room for whole tiles.
    P *const tiles;
    P *const reduced;
    const LineProduct<P> inverse;
  };
} // namespace mlqs::detail::MLQS_KERNELS
