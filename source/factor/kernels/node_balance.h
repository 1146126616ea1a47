#pragma once

#include "factor/kernels/line_loading.h"

#include <limits>

// Scales the two unknowns of each node against each other, in a line's Schur complement.
//
// In an optimality system, a node's 2 x 2 block has mixed entries near one. Its first diagonal
// entry grows with the observation that the front has passed, and its second with the control.
// Multiplying one unknown by a factor and dividing the other by it moves weight between these two
// entries, and so decides what order reduction and rounding will lose.
namespace mlqs::detail::MLQS_KERNELS
{
  /// The factor for `first`, with its reciprocal for `second`, that brings the larger of the two
  /// down to `harmless`, or stops where they are equal.
  template <typename Part>
  Part balancing_factor(const Part &first, const Part &second, typename Part::value_type harmless)
  {
    const Part larger = max(max(first, second), Part(harmless));
    Part factor = min(larger / harmless, sqrt(larger / min(first, second)));
    where(first > second, factor) = Part(1) / factor;
    return factor;
  }

  /// Of the first and of the second diagonal entries of a line's nodes.
  template <typename Real>
  struct LargestEntries
  {
    Real first;
    Real second;
  };

  /// Stores each node's balancing factor at its first unknown, or zero if it has nothing to
  /// balance. Returns what the factors leave.
  template <typename P>
  LargestEntries<typename P::Real> balance_each_node(const Matrices<P> &factors,
                                                     const LineMatrix<P> &complement,
                                                     typename P::Real harmless)
  {
    using Part = typename P::Part;
    using Real = typename P::Real;
    const auto size = [](const P &entry)
    { return max(abs(entry.part[0]), abs(entry.part[P::n_parts - 1])); };

    Part largest[2] = {};
    for (int k = 0; k < complement.n_blocks; ++k)
      for (int i = 0; i < complement.block_size(); i += 2)
      {
        const Matrix<P> node = complement.diagonal[k].block(i, i, 2, 2);
        Part first = size(node(0, 0));
        Part second = size(node(1, 1));
        // The padding has no mixed entries.
        const auto uncoupled = size(node(1, 0)) == Real(0);
        where(uncoupled, first) = Real(0);
        where(uncoupled, second) = Real(0);

        Part factor = balancing_factor(first, second, harmless);
        largest[0] = max(largest[0], first * factor);
        largest[1] = max(largest[1], second / factor);
        where(uncoupled, factor) = Real(0);
        factors[k](i, 0).part[0] = factor;
      }
    return {hmax(largest[0]), hmax(largest[1])};
  }

  /// Whether the scales of the nodes show a conductor a hundred times poorer than another.
  template <typename P>
  bool has_contrast(const LineMatrix<P> &complement, const Matrices<P> &scales)
  {
    using Part = typename P::Part;
    using Real = typename P::Real;
    Part largest[2] = {};
    for (int k = 0; k < complement.n_blocks; ++k)
      for (int i = 0; i < complement.block_size(); i += 2)
        for (int j = 0; j < 2; ++j)
          where(complement.diagonal[k](i + 1, i).squared_modulus() > Real(0), largest[j]) =
              max(largest[j], scales[k](i, j).part[0] * scales[k](i + 1, j).part[0]);
    return hmax(largest[0]) * hmax(largest[1]) > 100;
  }

  /**
   * Fills `factors` with a scale factor for each unknown of the line, in two steps.
   *
   * 1. Each node alone. In a poor conductor, a diagonal entry can exceed the mixed ones by the
   *    contrast, the first at some nodes and the second at others. No common factor mends both.
   * 2. The whole line. Where a front has met control but no observation, or the reverse, one entry
   *    is zero all along the line. Truncation must not blur that zero: the solution is more
   *    sensitive to it than to the mixed entries, by about the length of the line.
   *
   * Near a resonance, large entries follow a standing wave. Scaling its crests against its zeros
   * would magnify the round-off, so there the second step does all that it can alone.
   */
  template <typename P>
  void choose_balance(const Matrices<P> &factors,
                      const LineMatrix<P> &complement,
                      int n_nodes,
                      bool may_resonate)
  {
    using Part = typename P::Part;
    using Real = typename P::Real;
    // This also keeps the second step's factor below half the length of the line. A few times more
    // blurs the small entries in a poor conductor, far from what the front has met.
    constexpr Real harmless_at_a_node = 0.5;
    constexpr Real no_limit = std::numeric_limits<Real>::max();
    const int m = complement.block_size();

    LargestEntries<Real> largest =
        balance_each_node(factors, complement, may_resonate ? no_limit : harmless_at_a_node);
    if (may_resonate && largest.first * largest.second > harmless_at_a_node * harmless_at_a_node)
      largest = balance_each_node(factors, complement, harmless_at_a_node);

    // A resonance magnifies the blur further. The factor of three is empirical.
    const Real harmless_on_a_line = 1 / static_cast<Real>((may_resonate ? 3 : 1) * n_nodes);
    const Part common =
        balancing_factor(Part(largest.first), Part(largest.second), harmless_on_a_line);
    for (int k = 0; k < complement.n_blocks; ++k)
      for (int i = 0; i < m; i += 2)
      {
        Part factor = sqrt(factors[k](i, 0).part[0] * common);
        where(factor == Real(0), factor) = Real(1);
        factors[k](i, 0).part[0] = factor;
        factors[k](i + 1, 0).part[0] = Real(1) / factor;
      }
  }

  /// Rescales the unknowns in a line's Schur complement, in its couplings to the lines that were
  /// eliminated into it, and in `scales`, which records it.
  template <typename P>
  void balance_nodes(const LineMatrix<P> &complement,
                     const Band<P> (&couplings)[2][2],
                     int n_neighbours,
                     const Matrices<P> &scales,
                     int n_nodes,
                     bool is_diffusion,
                     Workspace<P> workspace)
  {
    const int m = complement.block_size();
    const Matrices<P> factors = workspace.matrices(complement.n_blocks, m, 1);
    // Waves are factorised in double precision, which has the digits for a large common factor.
    choose_balance(factors, complement, n_nodes,
                   !is_diffusion && sizeof(typename P::Real) == sizeof(double) &&
                       !has_contrast(complement, scales));

    for (int k = 0; k < complement.n_blocks; ++k)
    {
      const P *const factor = factors[k].data;
      const auto scale_rows = [factor](const Matrix<P> &matrix)
      { matrix.for_each([factor](P &entry, int i, int) { entry = entry * factor[i].part[0]; }); };
      for (int s = 0; s < complement.n_sides(); ++s)
      {
        scale_rows(complement.side[s].input[k]);
        scale_rows(complement.side[s].output[k]);
        for (int n = 0; n < n_neighbours; ++n)
          scale_rows(couplings[n][s][k]);
      }
      for (int i = 0; i < m; ++i)
        complement.diagonal[k]
            .block(i, 0, 1, complement.symmetric ? i + 1 : m)
            .for_each([factor, of_row = factor[i].part[0]](P &entry, int, int j)
                      { entry = entry * (of_row * factor[j].part[0]); });
      // The second column holds the reciprocals, and the factors of a node are reciprocal.
      scales[k].for_each([factor](P &entry, int i, int j)
                         { entry = entry * factor[i ^ j].part[0]; });
    }
  }
} // namespace mlqs::detail::MLQS_KERNELS
