#pragma once

#include "factor/kernels/recurrences.h"
#include "factor/kernels/schur_complement.h"
#include "factor/kernels/stored_line.h"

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
    return 2 * vector_bytes<P>(layout) + 3 * (layout.blocks_per_lane + 1) * order * sizeof(P);
  }

  template <int c, typename P>
  class LineSubstitution
  {
    using Real = typename P::Real;
    using Part = typename P::Part;

  public:
    LineSubstitution(const LineLayout &layout, const Substitution &step)
        : layout(layout)
        , step(step)
        , storage(layout, step.line)
        , n_blocks(storage.n_blocks)
        , m(storage.m)
        , length(n_blocks * m)
        , workspace(step.scratch, substitution_bytes<P>(layout, step.line.order))
        , reduced(line_vector(step.reduced).rows(c, length))
    {
    }

    void forward(const double *right_hand_side, bool last_line)
    {
      load(right_hand_side);
      for (int n = 0; n < step.line.n_neighbours; ++n)
        band_product<c, true>(reduced, reduced, coupling(n, step.transposed),
                              line_vector(step.carry[n]), AllColumns{1});
      if (last_line)
        return;
      const Matrix<P> z = line_vector(step.carry[0]);
      apply_inverse(z.rows(c, length));
      z.rows(0, c).assign_shifted(z.rows(length, c), 1);
      z.last_rows(c).assign_shifted(z.rows(c, c), -1);
    }

    void backward(double *solution, bool last_line)
    {
      if (!last_line)
        reduced.for_each([y = line_vector(step.carry[0])](P &entry, int i, int)
                         { entry -= y(i + c, 0); });
      const Matrix<P> x = workspace.matrix(length, 1);
      apply_inverse(x);
      for (int n = 0; n < step.line.n_neighbours; ++n)
        spread(line_vector(step.carry[n]), coupling(n, !step.transposed), x);
      save(solution, x);
    }

  private:
    Matrix<P> line_vector(void *memory) const
    {
      return Workspace<P>(memory, vector_bytes<P>(layout)).matrix(length + 2 * c, 1);
    }

    Matrix<P> coupling(int neighbour, bool of_transpose) const
    {
      return storage.couplings[neighbour][of_transpose ? 1 : 0].first.rows(0, length);
    }

    /// Calls `action(number in the caller's vector, the same number in vector)` for the line.
    template <typename Number, typename Action>
    void for_each_number(Number *numbers, const Matrix<P> &vector, const Action &action) const
    {
      constexpr int per_node = c * P::n_parts;
      const int lane_nodes = length / c;
      const std::size_t node_step = step.stride * per_node;
      for (int lane = 0, first = 0; lane < P::n_lanes && first < layout.n_nodes;
           ++lane, first += lane_nodes)
      {
        const int count = layout.n_nodes - first < lane_nodes ? layout.n_nodes - first : lane_nodes;
        Number *outer = numbers + first * node_step;
        Real *inner = vector.data->numbers() + lane;
        for (int node = 0; node < count; ++node, outer += node_step)
          for (int q = 0; q < per_node; ++q, inner += P::n_lanes)
            action(outer[q], *inner);
      }
    }

    void rescale(const Matrix<P> &vector) const
    {
      vector.for_each([this](P &entry, int i, int) { entry = entry * storage.scale(i); });
    }

    void load(const double *right_hand_side) const
    {
      reduced.set_zero();
      for_each_number(right_hand_side, reduced,
                      [scale = step.scale](double outer, Real &inner)
                      { inner = static_cast<Real>(outer * scale); });
      rescale(reduced);
    }

    void save(double *solution, const Matrix<P> &x) const
    {
      rescale(x);
      for_each_number(solution, x,
                      [scale = step.scale](double &outer, Real inner) { outer = inner * scale; });
    }

    /// y = band^T x
    void spread(const Matrix<P> y, const Matrix<P> band, const Matrix<P> x) const
    {
      y.set_zero();
      for (int i = 0; i < length; ++i)
        for (int q = 0; q < 3 * c; ++q)
          y(i / c * c + q, 0).accumulate(band(i, q), x(i, 0));
      y.rows(c, c).add_shifted(y.last_rows(c), 1);
      y.rows(length, c).add_shifted(y.rows(0, c), -1);
    }

    /// y = d x for a packed symmetric d, reading each entry once.
    void multiply_symmetric(P *y, const P *entry, const P *x) const
    {
      const int size = m;
      int i = 0;
      for (; i + 2 <= size; i += 2)
      {
        const P *const second_row = entry + i + 1;
        const P first = x[i];
        const P second = x[i + 1];
        P sums[2] = {entry[i] * first, second_row[i + 1] * second};
        sums[0].accumulate(second_row[i], second);
        sums[1].accumulate(second_row[i], first);
        for (int j = 0; j < i; ++j)
        {
          sums[0].accumulate(entry[j], x[j]);
          sums[1].accumulate(second_row[j], x[j]);
          P column = y[j];
          column.accumulate(entry[j], first);
          column.accumulate(second_row[j], second);
          y[j] = column;
        }
        y[i] = sums[0];
        y[i + 1] = sums[1];
        entry = second_row + i + 2;
      }
      if (i < size)
      {
        P sum = entry[i] * x[i];
        for (int j = 0; j < i; ++j)
        {
          sum.accumulate(entry[j], x[j]);
          y[j].accumulate(entry[j], x[i]);
        }
        y[i] = sum;
      }
    }

    /// result = X reduced
    void apply_inverse(const Matrix<P> &result)
    {
      const Triangle<P> &lower = storage.side[step.transposed ? 1 : 0];
      const Triangle<P> &upper = storage.side[step.transposed ? 0 : 1];
      const int order = step.line.order;
      const Matrices<P> sources = workspace.matrices(n_blocks, order, 1);
      const Matrices<P> from_left = workspace.matrices(n_blocks + 1, order, 1);
      const Matrices<P> from_right = workspace.matrices(n_blocks + 1, order, 1);

      for (int k = 0; k < n_blocks; ++k)
      {
        P *const diagonal = storage.diagonals[k].data;
        if (layout.symmetric)
          multiply_symmetric(&result(k * m, 0), diagonal, &reduced(k * m, 0));
        else
          multiply(result.rows(k * m, m),
                   Matrix<P>{diagonal, m, m, m, 1}.transposed_if(step.transposed),
                   reduced.rows(k * m, m));
      }
      for (int k = 0; k < n_blocks; ++k)
        multiply(sources[k], lower.input[k].t(), reduced.rows(k * m, m));
      run_forward(from_left, sources, n_blocks, CarryVectors<P>{lower.transition, false});
      for (int k = 0; k < n_blocks; ++k)
        multiply(sources[k], upper.output[k].t(), reduced.rows(k * m, m));
      run_backward(from_right, sources, n_blocks, CarryVectors<P>{upper.transition, true});
      for (int k = 0; k < n_blocks; ++k)
      {
        const Matrix<P> block = result.rows(k * m, m);
        multiply_add(block, block, lower.output[k], from_left[k]);
        multiply_add(block, block, upper.input[k], from_right[k + 1]);
      }
    }

    const LineLayout &layout;
    const Substitution &step;
    const LineStorage<P> storage;
    const int n_blocks;
    const int m;
    /// Unknowns in a lane.
    const int length;
    Workspace<P> workspace;
    const Matrix<P> reduced;
  };
} // namespace mlqs::detail::MLQS_KERNELS
