#include <mlqs/qs/factorizations.h>

#include "qs/checks.h"
#include "qs/instantiate.h"
#include "qs/pivots.h"
#include "qs/sweep.h"

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    /// Inverts the pivot of block k, which is a difference of terms of size `terms`.
    template <typename Entry, typename Invert>
    DenseMatrix<Entry>
    checked_inverse(std::size_t k, DenseMatrix<Entry> pivot, double terms, const Invert &invert)
    {
      try
      {
        terms = larger(terms, magnitude(pivot));
        if (!std::isfinite(terms))
          throw SingularPivot("The pivot is not finite.");
        auto result = invert(std::move(pivot));
        if (!(magnitude(result) * terms * round_off(k) < 1))
          throw SingularPivot("The pivot is singular to working precision.");
        return result;
      }
      catch (const SingularPivot &failure)
      {
        throw SingularPivot((is_nested<Entry> ? "Outer block " : "Block ") + std::to_string(k) +
                            ": " + failure.what());
      }
    }

    /// `a`, with zeros in the rows that have no effect on `left * a`.
    template <typename Entry>
    DenseMatrix<Entry> without_unused_rows(DenseMatrix<Entry> a,
                                           [[maybe_unused]] const DenseMatrix<Entry> &left)
    {
      if constexpr (is_nested<Entry>)
        for (std::size_t i = 0; i < a.rows(); ++i)
          if (std::all_of(&left(0, i), &left(0, i) + left.rows(),
                          [](const Entry &entry) { return entry.factor() == 0.; }))
            place(a, i, 0, {1, a.columns()});
      return a;
    }

    /// Algorithm 1, with the pivots not yet divided into the triangles. `invert` gives the inverse
    /// of a pivot, which replaces the diagonal block.
    template <typename Matrix, typename Invert>
    Matrix eliminate(const Matrix &matrix,
                     const Truncation &inner,
                     Structure structure,
                     const Invert &invert,
                     const std::function<void(double)> &progress)
    {
      using Entry = typename Matrix::Entry;
      require_square_blocks(matrix);
      const bool general = structure == Structure::general;

      // The paper's f: what elimination so far takes from the rest, without its outermost factors.
      DenseMatrix<Entry> fill;
      std::size_t k = 0;
      return with_generators(
          matrix,
          [&](const Generators<Entry> &given)
          {
            Generators<Entry> block{{}, given.lower, general ? given.upper : Triangle<Entry>()};
            Triangle<Entry> &lower = block.lower, &upper = block.upper;
            if (!general)
              upper = {{}, transposed(lower.transition), transposed(lower.left)};
            const auto ending = limited(product(fill, upper.right), inner);
            const auto passing =
                limited(product(general ? fill : without_unused_rows(fill, lower.transition),
                                upper.transition),
                        inner);

            block.diagonal = checked_inverse(k, minus_product(given.diagonal, lower.left, ending),
                                             magnitude(given.diagonal), invert);
            lower.right =
                truncated(minus_product(std::move(lower.right), lower.transition, ending), inner);
            upper.left =
                general
                    ? truncated(minus_product(std::move(upper.left), lower.left, passing), inner)
                    : transposed(lower.right);

            const auto multiplier = limited(product(lower.right, block.diagonal), inner);
            fill = limited(plus_product(product(multiplier, upper.left, structure),
                                        lower.transition, passing, structure),
                           inner, structure);
            ++k;
            if (progress)
              progress(static_cast<double>(k) / static_cast<double>(matrix.n_blocks()));
            return block;
          });
    }

    template <typename Entry>
    Generators<Entry> lower_only(DenseMatrix<Entry> diagonal, Triangle<Entry> lower)
    {
      auto upper = zero_triangle(diagonal);
      return {std::move(diagonal), std::move(lower), std::move(upper)};
    }

    template <typename Entry>
    Generators<Entry> upper_only(DenseMatrix<Entry> diagonal, Triangle<Entry> upper)
    {
      auto lower = zero_triangle(diagonal);
      return {std::move(diagonal), std::move(lower), std::move(upper)};
    }
  } // namespace

  template <typename Number, int levels>
  LDU<Number, levels>::LDU(const Matrix &matrix,
                           const Truncation &inner,
                           Structure structure,
                           const std::function<void(double)> &progress)
      : truncation(inner)
      , hermitian(structure != Structure::general)
      , factors(eliminate(
            matrix,
            inner,
            structure,
            [&](auto pivot) { return inverted(std::move(pivot), inner, structure); },
            progress))
  {
  }

  template <typename Number, int levels>
  void LDU<Number, levels>::solve(const Number *right_hand_side, Number *solution) const
  {
    const std::size_t entry_size = factors.entry_size();
    const auto &blocks = factors.generators();
    SweepState<Number> state(entry_size);
    std::vector<Number> rest;
    for (const auto &block : blocks)
    {
      rest.assign(right_hand_side, right_hand_side + block.diagonal.rows() * entry_size);
      state.emit(block.lower, rest.data(), -1);
      std::fill_n(solution, rest.size(), 0);
      apply(block.diagonal, entry_size, rest.data(), solution);
      state.advance(block.lower, solution);
      right_hand_side += rest.size();
      solution += rest.size();
    }
    for (auto block = blocks.rbegin(); block != blocks.rend(); ++block)
    {
      rest.assign(block->diagonal.rows() * entry_size, 0);
      solution -= rest.size();
      state.emit(block->upper, rest.data(), -1);
      apply(block->diagonal, entry_size, rest.data(), solution);
      state.advance(block->upper, solution);
    }
  }

  template <typename Number, int levels>
  std::vector<Number> LDU<Number, levels>::solve(std::vector<Number> right_hand_side) const
  {
    require_length(right_hand_side.size(), size());
    solve(right_hand_side.data(), right_hand_side.data());
    return right_hand_side;
  }

  template <typename Number, int levels>
  auto LDU<Number, levels>::lower() const -> Matrix
  {
    return with_generators(
        factors,
        [this](const auto &block)
        {
          return lower_only(identity_block<typename Matrix::Entry>(block.diagonal.rows()),
                            {block.lower.left, block.lower.transition,
                             truncated(product(block.lower.right, block.diagonal), truncation)});
        });
  }

  template <typename Number, int levels>
  auto LDU<Number, levels>::diagonal() const -> Matrix
  {
    return with_generators(factors,
                           [this](const auto &block)
                           {
                             return lower_only(
                                 inverted(block.diagonal, truncation, Structure::general),
                                 zero_triangle(block.diagonal));
                           });
  }

  template <typename Number, int levels>
  auto LDU<Number, levels>::upper() const -> Matrix
  {
    return with_generators(factors,
                           [this](const auto &block)
                           {
                             return upper_only(
                                 identity_block<typename Matrix::Entry>(block.diagonal.rows()),
                                 {truncated(product(block.diagonal, block.upper.left), truncation),
                                  block.upper.transition, block.upper.right});
                           });
  }

  template <typename Number, int levels>
  auto LDU<Number, levels>::scaled_upper() const -> Matrix
  {
    return with_generators(
        factors,
        [this](const auto &block) {
          return upper_only(inverted(block.diagonal, truncation, Structure::general), block.upper);
        });
  }

  template <typename Number, int levels>
  auto LDU<Number, levels>::inverse() const -> Matrix
  {
    // Going up, `met` sums the terms of U^-1 D^-1 L^-1 that lie behind the current block.
    using Entry = typename Matrix::Entry;
    std::vector<Generators<Entry>> result(factors.n_blocks());
    DenseMatrix<Entry> met;
    for (std::size_t k = result.size(); k-- > 0;)
    {
      const auto &[pivot_inverse, lower, upper] = factors.generators()[k];
      auto &[diagonal, new_lower, new_upper] = result[k];
      const auto keep = [this](auto generator)
      { return truncated(std::move(generator), truncation); };
      const Structure structure = hermitian ? Structure::hermitian : Structure::general;

      new_lower.right = keep(product(lower.right, pivot_inverse));
      new_upper.left =
          hermitian ? transposed(new_lower.right) : keep(product(pivot_inverse, upper.left));
      new_lower.transition = keep(minus_product(lower.transition, new_lower.right, lower.left));
      new_upper.transition =
          hermitian ? transposed(new_lower.transition)
                    : keep(minus_product(upper.transition, upper.right, new_upper.left));

      const auto ending = limited(product(met, new_lower.right), truncation);
      const auto passing = limited(product(met, new_lower.transition), truncation);
      const auto own = limited(product(pivot_inverse, lower.left), truncation);
      diagonal = truncated(plus_product(pivot_inverse, new_upper.left, ending, structure),
                           truncation, structure);
      new_lower.left = keep(plus_product(scaled(-1., own), new_upper.left, passing));
      new_upper.right = hermitian ? transposed(new_lower.left)
                                  : keep(minus_product(product(new_upper.transition, ending),
                                                       upper.right, pivot_inverse));
      met = limited(plus_product(product(upper.right, own, structure), new_upper.transition,
                                 passing, structure),
                    truncation, structure);
    }
    return Matrix(std::move(result), factors.inner_shape());
  }

  template <typename Number, int levels>
  std::size_t LDU<Number, levels>::max_order() const
  {
    if constexpr (levels == 1)
      return factors.innermost_order();
    else
    {
      std::size_t order = 0;
      for (const auto &block : factors.generators())
        for (const auto *generator : {&block.diagonal, &block.lower.right, &block.upper.left})
          for (const auto &entry : *generator)
            if (entry.matrix())
              order = std::max(order, entry.matrix()->innermost_order());
      return order;
    }
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> cholesky(const Quasiseparable<Number, levels> &matrix,
                                          const Truncation &inner)
  {
    using Block = DenseMatrix<typename Quasiseparable<Number, levels>::Entry>;
    std::vector<std::pair<Block, Block>> roots_and_inverses;
    roots_and_inverses.reserve(matrix.n_blocks());
    const auto invert = [&](Block pivot)
    {
      auto root = cholesky_factor(std::move(pivot), inner);
      const auto root_inverse = inverted(root, inner, Structure::general);
      const auto &kept = roots_and_inverses.emplace_back(std::move(root), transposed(root_inverse));
      return truncated(product(kept.second, root_inverse), inner, Structure::hermitian);
    };
    const auto eliminated = eliminate(matrix, inner, Structure::positive_definite, invert, {});

    auto next = roots_and_inverses.begin();
    return with_generators(eliminated,
                           [&](const auto &block)
                           {
                             auto &[root, inverse_adjoint] = *next++;
                             return lower_only(
                                 std::move(root),
                                 {block.lower.left, block.lower.transition,
                                  truncated(product(block.lower.right, inverse_adjoint), inner)});
                           });
  }

#define INSTANTIATE(Number, levels)                                                                \
  template class LDU<Number, levels>;                                                              \
  template Quasiseparable<Number, levels> cholesky(const Quasiseparable<Number, levels> &,         \
                                                   const Truncation &);
  MLQS_FOR_TWO_LEVELS(INSTANTIATE)
} // namespace mlqs::qs
