#pragma once

#include "factor/kernels/cut_projection.h"
#include "factor/kernels/recurrences.h"

// Order reduction of a line's Schur complement.
//
// An error in it harms smooth vectors most, as they have the least energy. So the reduction can
// favour them: it measures the running sums of the generators instead of the generators, which
// weights a wave by its length, and it moves the change in the row sums onto the diagonal.
namespace mlqs::detail::MLQS_KERNELS
{
  /// The states that a triangle and its transpose reach on vectors that are constant in one
  /// component, one column for each component.
  template <typename P>
  struct ConstantStates
  {
    Matrices<P> forward;
    Matrices<P> backward;
  };

  /// `ones` holds the vector of ones in the scaled unknowns, in its real parts.
  template <int c, typename P>
  ConstantStates<P> constant_states(const Triangle<P> &triangle,
                                    const Matrices<P> &ones,
                                    int n_blocks,
                                    Workspace<P> &workspace)
  {
    const int order = triangle.order();
    const ConstantStates<P> states{workspace.matrices(n_blocks + 1, order, c),
                                   workspace.matrices(n_blocks + 1, order, c)};
    const Matrices<P> sources = workspace.matrices(n_blocks, order, c);
    const auto sum_rows = [&](const Matrices<P> &generators)
    {
      for (int k = 0; k < n_blocks; ++k)
        sources[k].for_each(
            [generator = generators[k], one = ones[k]](P &entry, int state, int component)
            {
              P sum = P::zero();
              for (int i = component; i < generator.n_rows; i += c)
                sum += generator(i, state) * one(i, 0).part[0];
              entry = sum;
            });
    };
    sum_rows(triangle.input);
    run_forward(states.forward, sources, n_blocks, CarryVectors<P>{triangle.transition, false});
    sum_rows(triangle.output);
    run_backward(states.backward, sources, n_blocks, CarryVectors<P>{triangle.transition, true});
    return states;
  }

  /// Row i of `result` sums the generator's rows up to i, or from i on, starting from `totals`.
  template <int c, typename P>
  void running_sums(const Matrix<P> result,
                    const Matrix<P> generator,
                    const Matrix<P> totals,
                    const Matrix<P> ones,
                    const Matrix<P> scales,
                    bool backward)
  {
    const int m = generator.n_rows;
    for (int step = 0; step < m; ++step)
    {
      const int i = backward ? m - 1 - step : step;
      const typename P::Part one = ones(i, 0).part[0];
      const typename P::Part scale = scales(i, 0).part[0];
      for (int state = 0; state < generator.n_columns; ++state)
      {
        const P sum = totals(state, i % c) += generator(i, state) * one;
        result(i, state) = sum * scale;
      }
    }
  }

  template <int c, typename P>
  class OrderReduction
  {
  public:
    /// `scales` holds the scale factors of the unknowns in its first column, and their reciprocals
    /// in the second. `workspace` must outlive the result of reduce().
    OrderReduction(const LineLayout &layout,
                   const Truncation &truncation,
                   const Matrices<P> &scales,
                   Workspace<P> &workspace)
        : layout(layout)
        , truncation(truncation)
        , n_blocks(layout.blocks_per_lane)
        , m(scales.first.n_rows)
        , scales(scales.block(0, 0, m, 1))
        , ones(scales.block(0, 1, m, 1))
        , workspace(workspace)
    {
    }

    /// The result takes over the diagonal blocks.
    LineMatrix<P> reduce(const LineMatrix<P> &full)
    {
      const int limit = truncation.max_order < full.order() ? truncation.max_order : full.order();
      int order = 0;
      for (int s = 0; s < full.n_sides(); ++s)
      {
        full.side[s].link(n_blocks, workspace);
        if (truncation.favour_smooth_vectors)
          states[s] = constant_states<c>(full.side[s], ones, n_blocks, workspace);
        to_new[s] = workspace.matrices(n_blocks + 1, limit, full.order());
        to_old[s] = workspace.matrices(n_blocks + 1, limit, full.order());
        const int needed = find_projections(full.side[s], s);
        order = needed > order ? needed : order;
      }

      const LineMatrix<P> reduced(layout, full.diagonal, order, workspace);
      for (int s = 0; s < full.n_sides(); ++s)
        project(reduced.side[s], full.side[s], s);
      if (truncation.favour_smooth_vectors)
        restore_row_sums(reduced, full);
      return reduced;
    }

  private:
    Matrices<P>
    gramians(const Triangle<P> &triangle, int s, bool backward, Workspace<P> &space) const
    {
      const int order = triangle.order();
      const Matrices<P> cuts = space.matrices(n_blocks + 1, order, order);
      Workspace<P> scratch = space;
      const Matrices<P> sources = scratch.matrices(n_blocks, order, order);
      const Matrix<P> sums = scratch.matrix(m, order);
      const Matrix<P> totals = scratch.matrix(order, c);
      for (int k = 0; k < n_blocks; ++k)
      {
        Matrix<P> generator = backward ? triangle.output[k] : triangle.input[k];
        if (truncation.favour_smooth_vectors)
        {
          multiply(totals, triangle.transition[k].transposed_if(backward),
                   backward ? states[s].backward[k + 1] : states[s].forward[k]);
          running_sums<c>(sums, generator, totals, ones[k], scales[k], backward);
          generator = sums;
        }
        multiply<true>(sources[k], generator.t(), generator, Shape::symmetric);
      }

      const CarrySquares<P, true> carry{triangle.transition, triangle.transition, backward,
                                        Shape::symmetric, scratch.matrix(order, order)};
      if (backward)
        run_backward(cuts, sources, n_blocks, carry);
      else
        run_forward(cuts, sources, n_blocks, carry);
      return cuts;
    }

    int find_projections(const Triangle<P> &triangle, int s) const
    {
      Workspace<P> scratch = workspace;
      const Matrices<P> inputs = gramians(triangle, s, false, scratch);
      const Matrices<P> outputs = gramians(triangle, s, true, scratch);
      const auto tolerance = static_cast<typename P::Real>(truncation.tolerance);
      int order = 0;
      for (int k = 1; k <= n_blocks; ++k)
      {
        const int needed = find_projection<P>({to_new[s][k], to_old[s][k]}, inputs[k], outputs[k],
                                              tolerance, scratch);
        order = needed > order ? needed : order;
      }
      to_old[s][0].assign_shifted(to_old[s][n_blocks], 1);
      return order;
    }

    void project(const Triangle<P> &reduced, const Triangle<P> &full, int s) const
    {
      for (int k = 0; k < n_blocks; ++k)
      {
        Workspace<P> scratch = workspace;
        const Matrix<P> entering = to_old[s][k].rows(0, reduced.order()).t();
        const Matrix<P> leaving = to_new[s][k + 1].rows(0, reduced.order());
        multiply(reduced.output[k], full.output[k], entering);
        multiply(reduced.input[k], full.input[k], leaving.t());
        multiply(reduced.transition[k], leaving,
                 new_product(full.transition[k], entering, scratch));
      }
    }

    /// The scale factors of a block's unknowns, or zero where a row is so much lighter than its
    /// neighbours that their round-off swamps its sum. A shape that barely cuts a cell leaves such.
    void scales_of_reliable_rows(const Matrix<P> &result, int k) const
    {
      using Part = typename P::Part;
      using Real = typename P::Real;
      constexpr Real lightest_share = 1e4 * std::numeric_limits<Real>::epsilon();
      for (int component = 0; component < c; ++component)
      {
        Part heaviest = Real(0);
        for (int i = component; i < m; i += c)
          heaviest = max(heaviest, ones[k](i, 0).part[0]);
        for (int i = component; i < m; i += c)
        {
          Part scale = scales[k](i, 0).part[0];
          const Part ratio = heaviest * scale;
          where(ratio * ratio * lightest_share > Real(1), scale) = Real(0);
          result(i, 0).part[0] = scale;
        }
      }
    }

    void restore_row_sums(const LineMatrix<P> &reduced, const LineMatrix<P> &full) const
    {
      Workspace<P> scratch = workspace;
      ConstantStates<P> kept[2];
      for (int s = 0; s < full.n_sides(); ++s)
      {
        reduced.side[s].link(n_blocks, scratch);
        kept[s] = constant_states<c>(reduced.side[s], ones, n_blocks, scratch);
      }

      const int upper = full.n_sides() - 1;
      const Matrix<P> lost = scratch.matrix(m, c);
      const Matrix<P> scale = scratch.matrix(m, 1);
      for (int k = 0; k < n_blocks; ++k)
      {
        multiply(lost, full.side[0].output[k], states[0].forward[k]);
        multiply_subtract(lost, lost, reduced.side[0].output[k], kept[0].forward[k]);
        multiply_add(lost, lost, full.side[1].input[k], states[upper].backward[k + 1]);
        multiply_subtract(lost, lost, reduced.side[1].input[k], kept[upper].backward[k + 1]);
        scales_of_reliable_rows(scale, k);
        lost.for_each(
            [diagonal = reduced.diagonal[k], scale, half = full.symmetric](const P &entry, int i,
                                                                           int component)
            {
              const int j = i / c * c + component;
              const P change = entry * scale(j, 0).part[0];
              if (half && i != j)
                (i > j ? diagonal(i, j) : diagonal(j, i)) += change * typename P::Real(0.5);
              else
                diagonal(i, j) += change;
            });
      }
    }

    const LineLayout &layout;
    const Truncation &truncation;
    const int n_blocks;
    const int m;
    const Matrices<P> scales;
    const Matrices<P> ones;
    Workspace<P> &workspace;
    ConstantStates<P> states[2];
    Matrices<P> to_new[2];
    Matrices<P> to_old[2];
  };
} // namespace mlqs::detail::MLQS_KERNELS
