#pragma once

#include "factor/kernels/line_matrix.h"

// Linear recurrences along a line. Each lane first runs through its own blocks from zero, the lanes
// then pass on their totals in doubling steps, and each lane runs again from its true start.
//
// cuts[k] lies before block k of a lane, and cuts[n_blocks] behind its last block.
// `carry(result, start, stage, value)` sets result to start plus the value carried through
// Triangle::transition[stage].
namespace mlqs::detail::MLQS_KERNELS
{
  /// cuts[k + 1] = sources[k] + (cuts[k] carried through block k)
  template <typename P, typename Carry>
  void
  run_forward(const Matrices<P> &cuts, const Matrices<P> &sources, int n_blocks, const Carry &carry)
  {
    const auto run_to = [&](int first, int end)
    {
      for (int k = first; k < end; ++k)
        carry(cuts[k + 1], sources[k], k, cuts[k]);
    };
    cuts[1].assign(sources[0]);
    run_to(1, n_blocks);
    for (int level = 0; level < P::n_levels; ++level)
    {
      cuts[0].assign_shifted(cuts[n_blocks], 1 << level);
      carry(cuts[n_blocks], cuts[n_blocks], n_blocks + level, cuts[0]);
    }
    cuts[0].assign_shifted(cuts[n_blocks], 1);
    if (P::n_levels > 0)
      run_to(0, n_blocks - 1);
  }

  /// cuts[k] = sources[k] + (cuts[k + 1] carried back through block k). It takes the steps of
  /// run_forward() transposed, so the same products of transitions serve.
  template <typename P, typename Carry>
  void run_backward(const Matrices<P> &cuts,
                    const Matrices<P> &sources,
                    int n_blocks,
                    const Carry &carry)
  {
    const auto run_down = [&](int first, int last)
    {
      for (int k = first; k >= last; --k)
        carry(cuts[k], sources[k], k, cuts[k + 1]);
    };
    cuts[n_blocks - 1].assign(sources[n_blocks - 1]);
    run_down(n_blocks - 2, 0);
    cuts[n_blocks].assign_shifted(cuts[0], -1);
    for (int level = P::n_levels - 1; level >= 0; --level)
    {
      carry(cuts[0], Matrix<P>{}, n_blocks + level, cuts[n_blocks]);
      cuts[n_blocks].add_shifted(cuts[0], -(1 << level));
    }
    // No caller needs cuts[0], which is the last cut of the lane before.
    if (P::n_levels > 0)
      run_down(n_blocks - 1, 1);
  }

  /// Carries state vectors: a s, or a^T s on the way back.
  template <typename P>
  struct CarryVectors
  {
    Matrices<P> transition;
    bool backward;

    void operator()(const Matrix<P> &result,
                    const Matrix<P> &start,
                    int stage,
                    const Matrix<P> &value) const
    {
      multiply_add(result, start, transition[stage].transposed_if(backward), value);
    }
  };

  /// Carries square matrices: left G right^T, with `right` conjugated for a Gramian, and with both
  /// transposed on the way back.
  template <typename P, bool conjugate>
  struct CarrySquares
  {
    Matrices<P> left;
    Matrices<P> right;
    bool backward;
    Shape shape;
    Matrix<P> scratch;

    void operator()(const Matrix<P> &result,
                    const Matrix<P> &start,
                    int stage,
                    const Matrix<P> &value) const
    {
      multiply(scratch, left[stage].transposed_if(backward), value);
      multiply_add<conjugate>(result, start, scratch, right[stage].transposed_if(!backward), shape);
    }
  };
} // namespace mlqs::detail::MLQS_KERNELS
