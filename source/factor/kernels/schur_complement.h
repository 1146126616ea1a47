#pragma once

#include "factor/kernels/line_matrix.h"

// W = A - C X E^T in generator form, for tridiagonal A, C and E and quasiseparable X.
//
// At a cut between two blocks, W has these states for an input x, with z = E^T x and y = X z:
//   - x at the last node before the cut;
//   - for each X: its own states, and y at the last node before the cut.
namespace mlqs::detail::MLQS_KERNELS
{
  /// The rows of a tridiagonal matrix of node blocks, block by block. A row holds its couplings to
  /// the previous node, its own node and the next node.
  template <typename P>
  using Band = Matrices<P>;

  /// result = start +- band window, for `c` unknowns a node. The window has a row for each unknown
  /// of the block and of the node on either side. `needed(row)` limits the columns of a row.
  template <int c, bool subtract, typename P, typename Needed>
  void band_product(const Matrix<P> result,
                    const Matrix<P> start,
                    const Matrix<P> band,
                    const Matrix<P> window,
                    const Needed &needed)
  {
    for (int i = 0; i < band.n_rows; ++i)
    {
      P weight[3 * c];
      for (int q = 0; q < 3 * c; ++q)
        weight[q] = band(i, q);
      const Matrix<P> near = window.rows(i / c * c, 3 * c);
      const auto [first, end] = needed(i);
      for (int j = first; j < end; ++j)
      {
        P sum = start.data ? start(i, j) : P::zero();
#pragma GCC unroll 6
        for (int q = 0; q < 3 * c; ++q)
          sum.template accumulate<subtract>(weight[q], near(q, j));
        result(i, j) = sum;
      }
    }
  }

  struct Range
  {
    int first;
    int end;
  };

  struct AllColumns
  {
    int count;
    Range operator()(int) const { return {0, count}; }
  };

  /// Sets W to the tridiagonal matrix with these bands, one for each side.
  template <int c, typename P>
  void set_tridiagonal(const LineMatrix<P> &w, const Band<P> (&bands)[2])
  {
    const int m = w.block_size();
    for (int k = 0; k < w.n_blocks; ++k)
    {
      const Matrix<P> diagonal = w.diagonal[k];
      for (int i = 0; i < m; ++i)
        diagonal.block(i, 0, 1, w.symmetric ? i + 1 : m).set_zero();
      for (int s = 0; s < w.n_sides(); ++s)
      {
        const Matrix<P> band = bands[s][k];
        const Matrix<P> target = diagonal.transposed_if(s == 1);
        for (int i = 0; i < m; i += c)
        {
          const int skipped = i == 0 ? c : 0;
          target.block(i, i - c + skipped, c, 2 * c - skipped)
              .assign(band.block(i, skipped, c, 2 * c - skipped));
        }

        const Triangle<P> &side = w.side[s];
        side.output[k].columns(0, c).set_zero();
        side.output[k].block(0, 0, c, c).assign(band.block(0, 0, c, c));
        side.input[k].columns(0, c).set_zero();
        side.input[k].block(m - c, 0, c, c).set_identity();
        side.transition[k].set_zero();
      }
    }
  }

  /// The generators of one side of X around block k.
  template <typename P>
  struct Surroundings
  {
    /// With a row more for each unknown of the node on either side.
    Matrix<P> output;
    Matrix<P> input;
  };

  /// Extends one side of X by a node at each end of block k, and fills that side of the frame
  /// around the diagonal block in `window`.
  template <int c, typename P>
  Surroundings<P>
  surround(const LineMatrix<P> &x, int s, int k, const Matrix<P> &window, Workspace<P> &workspace)
  {
    const int m = x.block_size();
    const int r = x.order();
    const Triangle<P> &side = x.side[s];
    const Surroundings<P> around{workspace.matrix(m + 2 * c, r), workspace.matrix(m + 2 * c, r)};
    const Matrix<P> next_output = workspace.matrix(c, r);
    const Matrix<P> previous_input = workspace.matrix(c, r);
    assign_neighbour(next_output, side.output.block(0, 0, c, r), k, 1, x.n_blocks);
    assign_neighbour(previous_input, side.input.block(m - c, 0, c, r), k, -1, x.n_blocks);

    around.output.rows(0, c).set_zero();
    around.output.rows(c, m).assign(side.output[k]);
    multiply(around.output.last_rows(c), next_output, side.transition[k]);
    multiply(around.input.rows(0, c), previous_input, side.transition[k].t());
    around.input.rows(c, m).assign(side.input[k]);
    around.input.last_rows(c).set_zero();

    multiply(window.block(c, 0, m + c, c), around.output.rows(c, m + c), previous_input.t());
    multiply(window.block(m + c, c, c, m), next_output, side.input[k].t());
    return around;
  }

  /// One side of block k of W's generators, for the states from `first_state` on.
  template <int c, typename P>
  void subtract_from_generators(const Triangle<P> &w,
                                int k,
                                int first_state,
                                const Matrix<P> &left_band,
                                const Band<P> &right_band,
                                const Matrix<P> &window,
                                const Surroundings<P> &around,
                                const Matrix<P> &transition,
                                int n_blocks,
                                Workspace<P> workspace)
  {
    const int m = left_band.n_rows;
    const int r = transition.n_rows;
    const Matrix<P> output = w.output[k];
    const Matrix<P> input = w.input[k].columns(first_state, r + c);
    const Matrix<P> new_states = w.transition[k].rows(first_state, r + c);

    band_product<c, false>(input, {}, right_band[k], around.input, AllColumns{r});
    band_product<c, false>(input.columns(r, c), {}, right_band[k], window.rows(m, c).t(),
                           AllColumns{c});

    // The last x before the block spills into z at the block's first node.
    const Matrix<P> spill = workspace.matrix(c, c);
    assign_neighbour(spill, right_band.block(m - c, 2 * c, c, c), k, -1, n_blocks);
    const Matrix<P> response = new_product(window.columns(c, c), spill.t(), workspace);
    response.rows(0, c).set_zero();

    band_product<c, true>(output, output, left_band, response, AllColumns{c});
    band_product<c, true>(output.columns(first_state, r), {}, left_band, around.output,
                          AllColumns{r});
    const Matrix<P> from_last_y = output.columns(first_state + r, c);
    from_last_y.set_zero();
    from_last_y.rows(0, c).for_each([&](P &entry, int i, int j) { entry = -left_band(i, j); });

    multiply(new_states.block(0, 0, r, c), around.input.rows(c, c).t(), spill.t());
    new_states.block(0, first_state, r, r).assign(transition);
    new_states.block(r, 0, c, c).assign(response.rows(m, c));
    new_states.block(r, first_state, c, r).assign(around.output.rows(m, c));
  }

  /// Subtracts C X E^T from W, where couplings = {C, E}, using X's order plus c states of W from
  /// `first_state` on. X's diagonal blocks must have a free frame one node wide.
  template <int c, typename P>
  void subtract_eliminated_line(const LineMatrix<P> &w,
                                int first_state,
                                const LineMatrix<P> &x,
                                const Band<P> (&couplings)[2],
                                const Workspace<P> &free_space)
  {
    const int m = w.block_size();
    const int width = m + 2 * c;
    for (int k = 0; k < w.n_blocks; ++k)
    {
      Workspace<P> workspace = free_space;
      const Matrix<P> window = x.diagonal[k].block(-c, -c, width, width);
      assign_neighbour(window.block(0, 0, c, c), x.diagonal.block(m - c, m - c, c, c), k, -1,
                       w.n_blocks);
      assign_neighbour(window.block(m + c, m + c, c, c), x.diagonal.block(0, 0, c, c), k, 1,
                       w.n_blocks);
      Surroundings<P> around[2];
      for (int s = 0; s < w.n_sides(); ++s)
        around[s] = surround<c>(x, s, k, window.transposed_if(s == 1), workspace);
      if (w.symmetric)
      {
        window.block(0, c, c, m + c).assign(window.block(c, 0, m + c, c).t());
        window.block(c, m + c, m, c).assign(window.block(m + c, c, c, m).t());
      }

      for (int s = 0; s < w.n_sides(); ++s)
        subtract_from_generators<c>(w.side[s], k, first_state, couplings[s][k], couplings[1 - s],
                                    window.transposed_if(s == 1), around[s],
                                    x.side[s].transition[k], w.n_blocks, workspace);

      const bool half = w.symmetric;
      const Matrix<P> right_product = workspace.matrix(width, m);
      band_product<c, false>(right_product.t(), {}, couplings[1][k], window.t(),
                             [=](int i) {
                               return Range{half ? i / c * c : 0, width};
                             });
      band_product<c, true>(w.diagonal[k], w.diagonal[k], couplings[0][k], right_product,
                            [=](int i) {
                              return Range{0, half ? i + 1 : m};
                            });
    }
  }
} // namespace mlqs::detail::MLQS_KERNELS
