#include <mlqs/qs/arithmetic.h>

#include "qs/blocks.h"
#include "qs/instantiate.h"

#include <map>
#include <string>

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    /// `fit(a, b)` tells whether two diagonal blocks can be combined.
    template <typename Matrix, typename Fit>
    void require_matching(const char *operation, const Matrix &a, const Matrix &b, Fit fit)
    {
      const auto refuse = [operation](const std::string &cause)
      { throw ShapeMismatch(std::string("Cannot ") + operation + " matrices " + cause + "."); };
      if (a.n_blocks() != b.n_blocks())
        refuse("of " + std::to_string(a.n_blocks()) + " and " + std::to_string(b.n_blocks()) +
               " blocks");
      if (a.inner_shape() != b.inner_shape())
        refuse("whose inner partitions differ");
      for (std::size_t k = 0; k < a.n_blocks(); ++k)
        if (!fit(a.generators()[k].diagonal, b.generators()[k].diagonal))
          refuse("whose sizes differ in block " + std::to_string(k));
    }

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

    template <typename Number, typename Entry>
    Triangle<Entry>
    triangle_sum(Number alpha, const Triangle<Entry> &a, Number beta, const Triangle<Entry> &b)
    {
      return {beside(scaled(alpha, a.left), scaled(beta, b.left)),
              two_by_two(a.transition, {}, {}, b.transition), stacked(a.right, b.right)};
    }

    /**
     * Multiplies generators. The middle orders of a three-level matrix cannot be reduced, so a sum
     * along a sweep stays small only if its terms are multiples of one matrix. For Kronecker
     * products they are, provided that each pair of inner matrices is multiplied only once.
     */
    template <typename Entry>
    class RememberedProducts
    {
    public:
      DenseMatrix<Entry>
      operator()(const DenseMatrix<Entry> &a, const DenseMatrix<Entry> &b, const Truncation &)
      {
        return product(a, b);
      }
    };

    template <typename Number>
    class RememberedProducts<Nested<Number, 2>>
    {
    public:
      using Entry = Nested<Number, 2>;

      DenseMatrix<Entry>
      operator()(const DenseMatrix<Entry> &a, const DenseMatrix<Entry> &b, const Truncation &inner)
      {
        const auto once = [&](const Entry &x, const Entry &y)
        {
          if (!x.matrix() || !y.matrix())
            return entry_product(x, y);
          Entry &known = products[{x.matrix(), y.matrix()}];
          if (!known.matrix())
            known = multiply(*x.matrix(), *y.matrix(), inner);
          return x.factor() * y.factor() * known;
        };
        return plus_entry_products({a.rows(), b.columns()}, a, b, once);
      }

    private:
      std::map<std::pair<const void *, const void *>, Entry> products;
    };

    /**
     * One sweep of the product. Walking through the triangle `own` of A, it adds to the result all
     * terms in which that triangle meets the triangle `opposite` of B, and completes the generators
     * that hold them.
     */
    template <typename Entry, typename Side>
    void product_sweep(const std::vector<Generators<Entry>> &a_blocks,
                       const std::vector<Generators<Entry>> &b_blocks,
                       Side own,
                       Side opposite,
                       const Truncation &inner,
                       std::vector<Generators<Entry>> &result)
    {
      const bool downwards = own == &Generators<Entry>::lower;
      // The sum of those terms over the blocks passed so far, without its outermost factors.
      DenseMatrix<Entry> met;
      RememberedProducts<Entry> remembered;
      for (std::size_t step = 0; step < result.size(); ++step)
      {
        const std::size_t k = downwards ? step : result.size() - 1 - step;
        const Generators<Entry> &a = a_blocks[k], &b = b_blocks[k];
        const Triangle<Entry> &a_own = a.*own, &b_own = b.*own, &b_opposite = b.*opposite;
        Generators<Entry> &c = result[k];

        const auto passing = limited(product(met, b_opposite.transition), inner);
        const auto ending = limited(product(met, b_opposite.right), inner);
        c.diagonal = plus_product(std::move(c.diagonal), a_own.left, ending);
        (c.*own).transition =
            two_by_two(a_own.transition, truncated(product(a_own.right, b_own.left), inner), {},
                       b_own.transition);
        (c.*own).right = stacked(
            truncated(plus_product(product(a_own.right, b.diagonal), a_own.transition, ending),
                      inner),
            b_own.right);
        (c.*opposite).left = beside(
            (a.*opposite).left,
            truncated(plus_product(product(a.diagonal, b_opposite.left), a_own.left, passing),
                      inner));
        met = limited(plus_product(remembered(a_own.right, b_opposite.left, inner),
                                   a_own.transition, passing),
                      inner);
      }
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
          total += std::real(a(i, i).factor()) * entry_size;
        else
          for (const auto &block : a(i, i).matrix()->generators())
            total += trace(scaled(a(i, i).factor(), block.diagonal), 1);
      return total;
    }

    template <typename Matrix>
    double squared_norm(const Matrix &a)
    {
      using Entry = typename Matrix::Entry;
      double total = 0;
      // `gramian` holds the inner products of the rows of all that lies before the block.
      const auto pass = [&](const Triangle<Entry> &t, DenseMatrix<Entry> &gramian)
      {
        total += trace(product(product(t.left, gramian), transposed(t.left)), a.entry_size());
        const auto passing = limited(product(t.transition, gramian), {});
        gramian = limited(
            plus_product(product(t.right, transposed(t.right)), passing, transposed(t.transition)),
            {}, Structure::hermitian);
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
    return with_generators(
        a,
        [factor](auto block)
        {
          for (auto *generator : {&block.diagonal, &block.lower.left, &block.upper.left})
            *generator = scaled(factor, std::move(*generator));
          return block;
        });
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
    auto other = b.generators().begin();
    return with_generators(a,
                           [&](const auto &x) -> std::decay_t<decltype(x)>
                           {
                             const auto &y = *other++;
                             return {sum(scaled(alpha, x.diagonal), scaled(beta, y.diagonal)),
                                     triangle_sum(alpha, x.lower, beta, y.lower),
                                     triangle_sum(alpha, x.upper, beta, y.upper)};
                           });
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> multiply(const Quasiseparable<Number, levels> &a,
                                          const Quasiseparable<Number, levels> &b,
                                          const Truncation &inner)
  {
    require_matching("multiply", a, b,
                     [](const auto &x, const auto &y) { return x.columns() == y.rows(); });
    using Block = Generators<typename Quasiseparable<Number, levels>::Entry>;
    std::vector<Block> result(a.n_blocks());
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k].diagonal = product(a.generators()[k].diagonal, b.generators()[k].diagonal);
    product_sweep(a.generators(), b.generators(), &Block::lower, &Block::upper, inner, result);
    product_sweep(a.generators(), b.generators(), &Block::upper, &Block::lower, inner, result);
    for (Block &block : result)
      block.diagonal = truncated(std::move(block.diagonal), inner);
    return Quasiseparable<Number, levels>(std::move(result), a.inner_shape());
  }

  template <typename Number, int levels>
  double frobenius_norm(const Quasiseparable<Number, levels> &a)
  {
    // Reduction lets the terms of a difference cancel before anything is squared.
    return std::sqrt(std::max(squared_norm(reduce(a)), 0.));
  }

#define INSTANTIATE(Number, levels)                                                                \
  template Quasiseparable<Number, levels> transpose(const Quasiseparable<Number, levels> &);       \
  template Quasiseparable<Number, levels> adjoint(const Quasiseparable<Number, levels> &);         \
  template Quasiseparable<Number, levels> operator*                                                \
      <Number, levels>(Number, const Quasiseparable<Number, levels> &);                            \
  template Quasiseparable<Number, levels> add(Number, const Quasiseparable<Number, levels> &,      \
                                              Number, const Quasiseparable<Number, levels> &);     \
  template Quasiseparable<Number, levels> multiply(const Quasiseparable<Number, levels> &,         \
                                                   const Quasiseparable<Number, levels> &,         \
                                                   const Truncation &);
  MLQS_FOR_THREE_LEVELS(INSTANTIATE)

#define INSTANTIATE_NORM(Number, levels)                                                           \
  template double frobenius_norm(const Quasiseparable<Number, levels> &);
  MLQS_FOR_TWO_LEVELS(INSTANTIATE_NORM)
} // namespace mlqs::qs
