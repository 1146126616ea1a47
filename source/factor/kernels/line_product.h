#pragma once

#include "factor/kernels/look_ahead.h"
#include "factor/kernels/low_order_product.h"
#include "factor/kernels/recurrences.h"
#include "factor/kernels/stored_line.h"

// The product of a stored line's inverse with a vector.
namespace mlqs::detail::MLQS_KERNELS
{
  template <typename P>
  class LineProduct
  {
  public:
    LineProduct(const LineStorage<P> &storage, bool symmetric, bool transposed)
        : storage(storage)
        , lower(storage.side[transposed ? 1 : 0])
        , upper(storage.side[transposed ? 0 : 1])
        , symmetric(symmetric)
        , transposed(transposed)
    {
    }

    /// y = X x
    void multiply(P *y, const P *x, Workspace<P> workspace) const
    {
      const int n_blocks = storage.n_blocks;
      const int m = storage.m;
      for (int k = 0; k < n_blocks; ++k)
        if (symmetric)
          multiply_symmetric(y + k * m, storage.diagonals[k].data, x + k * m);
        else
          multiply_general(y + k * m, storage.diagonals[k].data, x + k * m);
      add_through_states<1>(y, x, workspace);
    }

  private:
    /// Up to this order, the states of both directions fit into the registers.
    static constexpr int low_order = P::n_lanes < 8 ? 0 : P::is_complex ? 3 : 6;

    template <int order>
    void add_through_states(P *y, const P *x, const Workspace<P> &workspace) const
    {
      if constexpr (order > low_order)
        add_through_many_states(y, x, workspace);
      else if (order == lower.order())
        LowOrderProduct<P, order>(lower, upper, storage.n_blocks, storage.m).add(y, x, workspace);
      else
        add_through_states<order + 1>(y, x, workspace);
    }

    void add_through_many_states(P *y, const P *x, Workspace<P> workspace) const
    {
      const int n_blocks = storage.n_blocks;
      const int m = storage.m;
      const int order = lower.order();
      const Matrices<P> sources = workspace.matrices(n_blocks, order, 1);
      const Matrices<P> from_left = workspace.matrices(n_blocks + 1, order, 1);
      const Matrices<P> from_right = workspace.matrices(n_blocks + 1, order, 1);

      for (int k = 0; k < n_blocks; ++k)
        collect<widest>(sources[k].data, lower.input[k], x + k * m);
      run_forward(from_left, sources, n_blocks, carry(lower, false));
      for (int k = 0; k < n_blocks; ++k)
        collect<widest>(sources[k].data, upper.output[k], x + k * m);
      run_backward(from_right, sources, n_blocks, carry(upper, true));
      for (int k = 0; k < n_blocks; ++k)
        if (symmetric)
          distribute<true>(y + k * m, k, from_left[k].data, from_right[k + 1].data);
        else
          distribute<false>(y + k * m, k, from_left[k].data, from_right[k + 1].data);
    }

    /// The sums that fit into the registers of any instruction set.
    static constexpr int widest = P::is_complex ? 6 : 8;

    /// Carries a state through a transition, for the recurrences.
    static auto carry(const Triangle<P> &side, bool backward)
    {
      return [transitions = side.transition, backward](
                 const Matrix<P> result, const Matrix<P> start, int stage, const Matrix<P> state)
      {
        const Matrix<P> transition = transitions[stage].transposed_if(backward);
        for (int i = 0; i < transition.n_rows; ++i)
        {
          P sum = start.data ? start.data[i] : P::zero();
          for (int j = 0; j < transition.n_columns; ++j)
            sum.accumulate(ahead(transition(i, j)), state.data[j]);
          result.data[i] = sum;
        }
      };
    }

    /// states = generator^T x, for `width` states at a time.
    template <int width>
    void collect(P *states, Matrix<P> generator, const P *x) const
    {
      for (; generator.n_columns >= width; states += width)
      {
        P sums[width];
#pragma GCC unroll 8
        for (P &sum : sums)
          sum = P::zero();
        const P *row = generator.data;
        for (int i = 0; i < generator.n_rows; ++i, row += generator.row_step)
        {
#pragma GCC unroll 8
          for (int j = 0; j < width; ++j)
            sums[j].accumulate(ahead(row[j]), x[i]);
        }
#pragma GCC unroll 8
        for (int j = 0; j < width; ++j)
          states[j] = sums[j];
        generator = generator.columns(width, generator.n_columns - width);
      }
      if constexpr (width > 1)
        collect<width - 1>(states, generator, x);
    }

    /// Adds what the states that enter block k from both sides give there.
    template <bool in_cache>
    void distribute(P *y, int k, const P *from_left, const P *from_right) const
    {
      const int m = storage.m;
      const int order = lower.order();
      const P *output = lower.output[k].data;
      const P *input = upper.input[k].data;
      for (int i = 0; i < m; ++i, output += order, input += order)
      {
        P sum = y[i];
        P other = P::zero();
        for (int j = 0; j < order; ++j)
        {
          sum.accumulate(in_cache ? output[j] : ahead(output[j]), from_left[j]);
          other.accumulate(in_cache ? input[j] : ahead(input[j]), from_right[j]);
        }
        y[i] = sum += other;
      }
    }

    void multiply_general(P *y, P *entries, const P *x) const
    {
      const int m = storage.m;
      const Matrix<P> block = Matrix<P>{entries, m, m, m, 1}.transposed_if(transposed);
      for (int i = 0; i < m; i += 2)
      {
        const int next = i + 1 < m ? i + 1 : i;
        P sums[2] = {P::zero(), P::zero()};
        for (int j = 0; j < m; ++j)
        {
          sums[0].accumulate(ahead(block(i, j)), x[j]);
          sums[1].accumulate(ahead(block(next, j)), x[j]);
        }
        y[i] = sums[0];
        y[next] = sums[1];
      }
    }

    /// y = d x for a packed symmetric d, reading each entry once.
    void multiply_symmetric(P *y, const P *entry, const P *x) const
    {
      const int size = storage.m;
      int i = 0;
      for (; i + 2 <= size; i += 2, entry += 3)
      {
        const P first = x[i];
        const P second = x[i + 1];
        P sums[2] = {P::zero(), P::zero()};
        for (int j = 0; j < i; ++j, entry += 2)
        {
          sums[0].accumulate(ahead(entry[0]), x[j]);
          sums[1].accumulate(ahead(entry[1]), x[j]);
          P column = y[j];
          column.accumulate(entry[0], first);
          column.accumulate(entry[1], second);
          y[j] = column;
        }
        sums[0].accumulate(ahead(entry[0]), first);
        sums[1].accumulate(ahead(entry[1]), first);
        sums[0].accumulate(entry[1], second);
        sums[1].accumulate(ahead(entry[2]), second);
        y[i] = sums[0];
        y[i + 1] = sums[1];
      }
      if (i < size)
      {
        P sum = P::zero();
        for (int j = 0; j < i; ++j)
        {
          sum.accumulate(ahead(entry[j]), x[j]);
          y[j].accumulate(entry[j], x[i]);
        }
        sum.accumulate(ahead(entry[i]), x[i]);
        y[i] = sum;
      }
    }

    const LineStorage<P> &storage;
    const Triangle<P> &lower;
    const Triangle<P> &upper;
    const bool symmetric;
    const bool transposed;
  };
} // namespace mlqs::detail::MLQS_KERNELS
