#pragma once

#include "factor/kernels/block_inverse.h"
#include "factor/kernels/recurrences.h"

// The inverse of a quasiseparable line, by Algorithm 1 of Gondzio and Zhlobich and a backward pass.
//
// Its one nonlinear recurrence, for the paper's f, would keep the lanes waiting for each other. So
// each block is first eliminated on its own, which leaves a map from the states that enter it to
// those that leave it. Such maps can be joined in any grouping, and give each lane its first f.
namespace mlqs::detail::MLQS_KERNELS
{
  /// How a stretch of blocks answers the states of the lower triangle, which enter from the left,
  /// and those of the upper triangle, which enter from the right.
  template <typename P>
  struct Scattering
  {
    /// The states that leave on the right, then on the left, from those that enter on the right,
    /// then on the left. It is symmetric if the line is.
    Matrix<P> all;

    int order() const { return all.n_rows / 2; }
    Matrix<P> right_reflection() const { return all.block(0, 0, order(), order()); }
    Matrix<P> left_reflection() const { return all.block(order(), order(), order(), order()); }
    Matrix<P> rightward() const { return all.block(0, order(), order(), order()); }
    Matrix<P> leftward() const { return all.block(order(), 0, order(), order()); }
  };

  template <typename P>
  class LineInversion
  {
  public:
    LineInversion(const LineMatrix<P> &inverse, const LineMatrix<P> &matrix, Workspace<P> space)
        : inverse(inverse)
        , matrix(matrix)
        , n_blocks(matrix.n_blocks)
        , r(matrix.order())
        , shape(symmetric_if(matrix.symmetric))
        , scattering(space.matrices(n_blocks, 2 * r, 2 * r))
        , echoes(space.matrices(n_blocks, r, r))
        , feedback(space.matrices(n_blocks, r, r))
        , sources(space.matrices(n_blocks, r, r))
        , workspace(space)
    {
    }

    /// False if a pivot is singular.
    bool run()
    {
      for (int k = 0; k < n_blocks; ++k)
        eliminate_alone(k);

      const Matrix<P> reflection = workspace.matrix(r, r);
      reflection_before_lane(reflection);
      for (int k = 0; k < n_blocks; ++k)
        step_forward(k, reflection);

      for (int s = 0; s < matrix.n_sides(); ++s)
        inverse.side[s].link(n_blocks, workspace);
      const Matrices<P> responses = workspace.matrices(n_blocks + 1, r, r);
      const CarrySquares<P, false> carry{inverse.side[1].transition, inverse.side[0].transition,
                                         true, shape, workspace.matrix(r, r)};
      run_backward(responses, sources, n_blocks, carry);
      for (int k = 0; k < n_blocks; ++k)
        finish(k, responses[k + 1]);
      return regular;
    }

  private:
    /// Leaves d^-1 in the inverse's diagonal, and d^-1 times the generators in its generators.
    void eliminate_alone(int k)
    {
      const Matrix<P> pivot_inverse = inverse.diagonal[k];
      regular &= invert(pivot_inverse, matrix.diagonal[k], matrix.symmetric, workspace);
      for (int s = 0; s < matrix.n_sides(); ++s)
      {
        const Triangle<P> &side = matrix.side[s];
        multiply(inverse.side[s].output[k], pivot_inverse.transposed_if(s == 1), side.output[k]);
        multiply(inverse.side[s].input[k], pivot_inverse.transposed_if(s == 0), side.input[k]);
      }

      const Scattering<P> block{scattering[k]};
      const Triangle<P> &lower = matrix.side[0];
      const Triangle<P> &upper = matrix.side[1];
      const Matrix<P> from_left = inverse.side[0].output[k];
      const Matrix<P> from_right = inverse.side[1].input[k];
      multiply_subtract(block.right_reflection(), {}, lower.input[k].t(), from_right, shape);
      multiply_subtract(block.left_reflection(), {}, upper.output[k].t(), from_left, shape);
      multiply_subtract(block.rightward(), lower.transition[k], lower.input[k].t(), from_left);
      if (matrix.symmetric)
        block.leftward().assign(block.rightward().t());
      else
        multiply_subtract(block.leftward(), upper.transition[k].t(), upper.output[k].t(),
                          from_right);
    }

    /// result = (I - a b)^-1, the sum of all echoes between two reflections that face each other.
    void sum_echoes(const Matrix<P> &result,
                    const Matrix<P> &a,
                    const Matrix<P> &b,
                    Workspace<P> scratch)
    {
      const Matrix<P> loop = scratch.matrix(r, r);
      loop.set_identity();
      multiply_subtract(loop, loop, a, b);
      regular &= invert(result, loop, false, scratch);
    }

    /// Redheffer's star product.
    void join(const Scattering<P> &result,
              const Scattering<P> &left,
              const Scattering<P> &right,
              Workspace<P> scratch)
    {
      const Matrix<P> echo = scratch.matrix(r, r);
      sum_echoes(echo, left.right_reflection(), right.left_reflection(), scratch);
      const Matrix<P> from_left = new_product(echo, left.rightward(), scratch);
      const Matrix<P> from_right = new_product(
          echo, new_product(left.right_reflection(), right.leftward(), scratch), scratch);

      multiply(result.rightward(), right.rightward(), from_left);
      multiply_add(result.right_reflection(), right.right_reflection(), right.rightward(),
                   from_right, shape);
      const Matrix<P> returning = new_product(right.left_reflection(), from_left, scratch);
      multiply_add(result.left_reflection(), left.left_reflection(), left.leftward(), returning,
                   shape);
      if (matrix.symmetric)
        result.leftward().assign(result.rightward().t());
      else
      {
        multiply_add(returning, right.leftward(), right.left_reflection(), from_right);
        multiply(result.leftward(), left.leftward(), returning);
      }
    }

    /// The right reflection of all earlier lanes together, which is -f.
    void reflection_before_lane(const Matrix<P> &reflection)
    {
      Workspace<P> scratch = workspace;
      const Matrices<P> turns = scratch.matrices(2, 2 * r, 2 * r);
      const Scattering<P> earlier{scratch.matrix(2 * r, 2 * r)};
      Scattering<P> total{scattering[0]};
      int turn = 0;
      const auto extend = [&](const Scattering<P> left, const Scattering<P> right)
      {
        total.all = turns[turn++ % 2];
        join(total, left, right, scratch);
      };
      for (int k = 1; k < n_blocks && P::n_levels > 0; ++k)
        extend(total, {scattering[k]});
      for (int level = 0; level < P::n_levels; ++level)
      {
        earlier.all.assign_shifted(total.all, 1 << level);
        extend(earlier, total);
      }
      reflection.assign_shifted(total.right_reflection(), 1);
    }

    /// Algorithm 1 on block k: gives the inverse's transitions and inputs, and moves the
    /// reflection on.
    void step_forward(int k, const Matrix<P> &reflection)
    {
      Workspace<P> scratch = workspace;
      const Scattering<P> block{scattering[k]};
      sum_echoes(echoes[k], reflection, block.left_reflection(), scratch);
      multiply(feedback[k], echoes[k], reflection, shape);
      multiply(sources[k], block.left_reflection(), echoes[k], shape);

      const Matrix<P> returned = new_product(feedback[k], block.leftward(), scratch);
      multiply_add(reflection, block.right_reflection(), block.rightward(), returned, shape);
      const Triangle<P> &lower = inverse.side[0];
      const Triangle<P> &upper = inverse.side[1];
      multiply(lower.transition[k], block.rightward(), echoes[k]);
      multiply_add(upper.input[k], upper.input[k], lower.output[k], returned);
      if (!matrix.symmetric)
      {
        multiply_add(upper.transition[k].t(), block.leftward(), block.left_reflection(), returned);
        multiply(returned, block.rightward(), feedback[k]);
        multiply_add(lower.input[k], lower.input[k], upper.output[k], returned.t());
      }
    }

    /// Completes the inverse's diagonal block and outputs, given how all later blocks respond.
    void finish(int k, const Matrix<P> &response)
    {
      Workspace<P> scratch = workspace;
      const Triangle<P> &lower = inverse.side[0];
      const Triangle<P> &upper = inverse.side[1];
      const Matrix<P> diagonal = inverse.diagonal[k];
      const Matrix<P> from_earlier = new_product(lower.output[k], feedback[k], scratch);
      const Matrix<P> from_later = new_product(upper.input[k], response, scratch);
      multiply_subtract(diagonal, diagonal, from_earlier, upper.output[k].t(),
                        matrix.symmetric ? Shape::lower : Shape::general);
      multiply_subtract(diagonal, diagonal, from_later, lower.input[k].t(), shape);

      const Matrix<P> direct = from_earlier;
      multiply_subtract(direct, {}, lower.output[k], echoes[k]);
      multiply_subtract(lower.output[k], direct, from_later, lower.transition[k]);
      if (!matrix.symmetric)
      {
        const Matrix<P> echo = scratch.matrix(r, r);
        echo.set_identity();
        multiply_add(echo, echo, Scattering<P>{scattering[k]}.left_reflection(), feedback[k]);
        multiply_subtract(direct, {}, upper.output[k], echo.t());
        multiply(from_later, lower.input[k], response.t());
        multiply_subtract(upper.output[k], direct, from_later, upper.transition[k]);
      }
    }

    const LineMatrix<P> &inverse;
    const LineMatrix<P> &matrix;
    const int n_blocks;
    const int r;
    const Shape shape;
    const Matrices<P> scattering;
    /// For each block: the echoes between it and all earlier blocks, those times the earlier
    /// blocks' reflection, and the block's own share of the response.
    const Matrices<P> echoes;
    const Matrices<P> feedback;
    const Matrices<P> sources;
    Workspace<P> workspace;
    bool regular = true;
  };
} // namespace mlqs::detail::MLQS_KERNELS
