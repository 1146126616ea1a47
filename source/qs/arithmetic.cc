#include <mlqs/qs/arithmetic.h>

#include "qs/blocks.h"
#include "qs/checks.h"
#include "qs/instantiate.h"
#include "qs/repeated_states.h"

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    template <typename Matrix>
    Matrix flipped(const Matrix &a, bool conjugate)
    {
      return with_generators(a,
                             [conjugate](const auto &block) -> Generators<typename Matrix::Entry>
                             {
                               return {transposed(block.diagonal, conjugate),
                                       transposed(block.upper, conjugate),
                                       transposed(block.lower, conjugate)};
                             });
    }

    /// The factor goes into the generators at the far end, which leaves repeated states alike.
    template <typename Number, typename Entry>
    Generators<Entry> scaled_block(Number factor, Generators<Entry> block)
    {
      for (auto *generator : {&block.diagonal, &block.lower.left, &block.upper.right})
        *generator = scaled(factor, std::move(*generator));
      return block;
    }

    /// One triangle of block k of a sum, whose states are those of all terms. The factors go where
    /// scaled_block() puts them.
    template <typename Number, int levels, typename Entry>
    Triangle<Entry> triangle_sum(const std::vector<Term<Number, levels>> &terms,
                                 std::size_t k,
                                 Triangle<Entry> Generators<Entry>::*side)
    {
      std::size_t in = 0, out = 0;
      for (const auto &term : terms)
      {
        const DenseMatrix<Entry> &transition = (term.second->generators()[k].*side).transition;
        in += transition.columns();
        out += transition.rows();
      }
      const DenseMatrix<Entry> &diagonal = terms[0].second->generators()[k].diagonal;
      Triangle<Entry> result{{diagonal.rows(), in}, {out, in}, {out, diagonal.columns()}};

      const bool lower = side == &Generators<Entry>::lower;
      in = out = 0;
      for (const auto &[factor, matrix] : terms)
      {
        const Triangle<Entry> &t = matrix->generators()[k].*side;
        place(result.left, 0, in, t.left, lower ? factor : Number(1));
        place(result.transition, out, in, t.transition);
        place(result.right, out, 0, t.right, lower ? Number(1) : factor);
        in += t.transition.columns();
        out += t.transition.rows();
      }
      return result;
    }

    /// The real part of the trace.
    template <typename Entry>
    double trace(const DenseMatrix<Entry> &a, [[maybe_unused]] std::size_t entry_size)
    {
      double total = 0;
      for (std::size_t i = 0; i < a.rows(); ++i)
        if constexpr (!is_nested<Entry>)
          total += std::real(a(i, i));
        else if (!a(i, i).matrix())
          total += std::real(a(i, i).factor()) * static_cast<double>(entry_size);
        else
          for (const auto &block : a(i, i).matrix()->generators())
            total += trace(scaled(a(i, i).factor(), block.diagonal), 1);
      return total;
    }

    template <typename Matrix>
    double squared_norm(const Matrix &a, const Truncation &inner)
    {
      using Entry = typename Matrix::Entry;
      double total = 0;
      // `gramian` holds the inner products of the rows of all that lies before the block.
      const auto pass = [&](const Triangle<Entry> &t, DenseMatrix<Entry> &gramian)
      {
        total += trace(product(product(t.left, gramian), transposed(t.left)), a.entry_size());
        const auto passing = limited(product(t.transition, gramian), inner);
        gramian = limited(
            plus_product(product(t.right, transposed(t.right)), passing, transposed(t.transition)),
            inner, Structure::hermitian);
      };
      DenseMatrix<Entry> lower_gramian, upper_gramian;
      for (const auto &block : a.generators())
      {
        total += trace(product(block.diagonal, transposed(block.diagonal)), a.entry_size());
        pass(block.lower, lower_gramian);
        pass(transposed(block.upper), upper_gramian);
      }
      return total;
    }
  } // namespace

  template <typename Number, int levels>
  Quasiseparable<Number, levels> transpose(const Quasiseparable<Number, levels> &a)
  {
    return flipped(a, false);
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> adjoint(const Quasiseparable<Number, levels> &a)
  {
    return flipped(a, true);
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels>
  operator*(typename Quasiseparable<Number, levels>::value_type factor,
            const Quasiseparable<Number, levels> &a)
  {
    return with_generators(a, [factor](const auto &block) { return scaled_block(factor, block); });
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> add(typename Quasiseparable<Number, levels>::value_type alpha,
                                     const Quasiseparable<Number, levels> &a,
                                     typename Quasiseparable<Number, levels>::value_type beta,
                                     const Quasiseparable<Number, levels> &b)
  {
    require_matching("add", a, b,
                     [](const auto &x, const auto &y)
                     { return x.rows() == y.rows() && x.columns() == y.columns(); });
    return linear_combination<Number, levels>({{alpha, &a}, {beta, &b}});
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels>
  detail::linear_combination(const std::vector<Term<Number, levels>> &terms)
  {
    using Entry = typename Quasiseparable<Number, levels>::Entry;
    const Quasiseparable<Number, levels> &first = *terms[0].second;
    std::vector<Generators<Entry>> result;
    result.reserve(first.n_blocks());
    for (std::size_t k = 0; k < first.n_blocks(); ++k)
    {
      DenseMatrix<Entry> diagonal = scaled(terms[0].first, first.generators()[k].diagonal);
      for (auto term = terms.begin() + 1; term != terms.end(); ++term)
      {
        const Entry *summand = term->second->generators()[k].diagonal.begin();
        for (Entry &entry : diagonal)
          entry = entry_sum(entry, term->first * *summand++);
      }
      result.push_back({std::move(diagonal), triangle_sum(terms, k, &Generators<Entry>::lower),
                        triangle_sum(terms, k, &Generators<Entry>::upper)});
    }
    if constexpr (levels > 1)
      merge_repeated_states(result, [](auto sums) { return sums; });
    return Quasiseparable<Number, levels>(std::move(result), first.inner_shape());
  }

  template <typename Number, int levels>
  double frobenius_norm(const Quasiseparable<Number, levels> &a, const Truncation &inner)
  {
    // Reduction lets the terms of a difference cancel before anything is squared.
    return std::sqrt(std::max(squared_norm(reduce(a), inner), 0.));
  }

#define INSTANTIATE(Number, levels)                                                                \
  template Quasiseparable<Number, levels> transpose(const Quasiseparable<Number, levels> &);       \
  template Quasiseparable<Number, levels> adjoint(const Quasiseparable<Number, levels> &);         \
  template Quasiseparable<Number, levels> operator*                                                \
      <Number, levels>(Number, const Quasiseparable<Number, levels> &);                            \
  template Quasiseparable<Number, levels> detail::linear_combination(                              \
      const std::vector<Term<Number, (levels)>> &);                                                \
  template Quasiseparable<Number, levels> add(Number, const Quasiseparable<Number, levels> &,      \
                                              Number, const Quasiseparable<Number, levels> &);
  MLQS_FOR_THREE_LEVELS(INSTANTIATE)

#define INSTANTIATE_NORM(Number, levels)                                                           \
  template double frobenius_norm(const Quasiseparable<Number, levels> &, const Truncation &);
  MLQS_FOR_TWO_LEVELS(INSTANTIATE_NORM)
} // namespace mlqs::qs
