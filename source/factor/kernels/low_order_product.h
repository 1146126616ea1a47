#pragma once

#include "factor/kernels/look_ahead.h"
#include "factor/kernels/stored_line.h"

// The part of a line's product that goes through its states, for an order that is known to the
// compiler. It takes the steps of recurrences.h with the states in registers: on short lines,
// passing them through memory takes longer than all the arithmetic.
namespace mlqs::detail::MLQS_KERNELS
{
  template <typename P, int order>
  class LowOrderProduct
  {
  public:
    LowOrderProduct(const Triangle<P> &lower, const Triangle<P> &upper, int n_blocks, int m)
        : lower(lower)
        , upper(upper)
        , n_blocks(n_blocks)
        , m(m)
    {
    }

    /// y += (X without its diagonal blocks) x
    [[gnu::flatten]] void add(P *y, const P *x, Workspace<P> workspace) const
    {
      P *const sources = workspace.matrix(2 * n_blocks * order, 1).data;
      const P *const a = lower.transition.first.data;
      const P *const b = upper.transition.first.data;

      State left = collect(sources, lower.input.first.data, x, 0);
      State right = collect(sources + n_blocks * order, upper.output.first.data, x, n_blocks - 1);
      for (int k = 1, back = n_blocks - 2; k < n_blocks; ++k, --back)
      {
        left = carry<false>(collect(sources, lower.input.first.data, x, k), a, k, left);
        right = carry<true>(collect(sources + n_blocks * order, upper.output.first.data, x, back),
                            b, back, right);
      }
      right = shifted<-1>(right);
      cross_lanes<0>(left, right, a, b);
      left = shifted<1>(left);

      for (int k = 0, back = n_blocks - 1;; ++k, --back)
      {
        distribute(y, lower.output.first.data, k, left);
        distribute(y, upper.input.first.data, back, right);
        if (back == 0)
          break;
        left = carry<false>(stored(sources, k), a, k, left);
        right = carry<true>(stored(sources, n_blocks + back), b, back, right);
      }
    }

  private:
    struct State
    {
      P entry[order];
    };

    /// The state with the entries make(0), make(1), ...
    template <typename Make>
    static State generate(const Make &make)
    {
      State state;
#pragma GCC unroll 8
      for (int i = 0; i < order; ++i)
        state.entry[i] = make(i);
      return state;
    }

    static State stored(const P *states, int k)
    {
      return generate([=](int i) { return states[k * order + i]; });
    }

    template <int distance>
    static State shifted(const State &state)
    {
      return generate([&](int i) { return state.entry[i].template shifted<distance>(); });
    }

    /// start + (a transition, or its transpose) state
    template <bool transposed>
    static State carry(const State &start, const P *transitions, int stage, const State &state)
    {
      const P *const matrix = transitions + stage * order * order;
      return generate(
          [&](int i)
          {
            P sum = start.entry[i];
#pragma GCC unroll 8
            for (int j = 0; j < order; ++j)
              sum.accumulate(ahead(matrix[transposed ? j * order + i : i * order + j]),
                             state.entry[j]);
            return sum;
          });
    }

    template <int level>
    void cross_lanes(State &left, State &right, const P *a, const P *b) const
    {
      if constexpr (level < P::n_levels)
      {
        left = carry<false>(left, a, n_blocks + level, shifted<1 << level>(left));
        constexpr int back = P::n_levels - 1 - level;
        const State zero = generate([](int) { return P::zero(); });
        const State far = shifted<-(1 << back)>(carry<true>(zero, b, n_blocks + back, right));
        right = generate([&](int i) { return P(right.entry[i]) += far.entry[i]; });
        cross_lanes<level + 1>(left, right, a, b);
      }
    }

    /// generator^T x on block k, which is also stored in `states`.
    State collect(P *states, const P *generator, const P *x, int k) const
    {
      State sums = generate([](int) { return P::zero(); });
      for (int i = k * m, end = i + m; i < end; ++i)
      {
#pragma GCC unroll 8
        for (int j = 0; j < order; ++j)
          sums.entry[j].accumulate(ahead(generator[i * order + j]), x[i]);
      }
      return generate([&](int j) { return states[k * order + j] = sums.entry[j]; });
    }

    /// y += generator state on block k.
    void distribute(P *y, const P *generator, int k, const State &state) const
    {
      for (int i = k * m, end = i + m; i < end; ++i)
      {
        P sum = y[i];
#pragma GCC unroll 8
        for (int j = 0; j < order; ++j)
          sum.accumulate(generator[i * order + j], state.entry[j]);
        y[i] = sum;
      }
    }

    const Triangle<P> &lower;
    const Triangle<P> &upper;
    const int n_blocks;
    const int m;
  };
} // namespace mlqs::detail::MLQS_KERNELS
