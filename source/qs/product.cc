#include <mlqs/qs/arithmetic.h>

#include "qs/blocks.h"
#include "qs/checks.h"
#include "qs/instantiate.h"
#include "qs/repeated_states.h"

#include <map>

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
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
     * that hold them. With `lower_only` it skips those of the upper triangle.
     */
    template <typename Entry, typename Side>
    void product_sweep(const std::vector<Generators<Entry>> &a_blocks,
                       const std::vector<Generators<Entry>> &b_blocks,
                       Side own,
                       Side opposite,
                       const Truncation &inner,
                       bool lower_only,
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

        if (downwards || !lower_only)
        {
          // In the own triangle, the states of A come first and those of B follow.
          const std::size_t in = a_own.transition.columns(), out = a_own.transition.rows();
          DenseMatrix<Entry> transition(out + b_own.transition.rows(),
                                        in + b_own.transition.columns());
          place(transition, 0, 0, a_own.transition);
          place_products(transition, 0, in, inner, a_own.right, b_own.left);
          place(transition, out, in, b_own.transition);

          DenseMatrix<Entry> right(transition.rows(), b.diagonal.columns());
          place_products(right, 0, 0, inner, a_own.right, b.diagonal, a_own.transition, ending);
          place(right, out, 0, b_own.right);
          (c.*own).transition = std::move(transition);
          (c.*own).right = std::move(right);
        }
        if (!downwards || !lower_only)
        {
          const DenseMatrix<Entry> &a_left = (a.*opposite).left;
          DenseMatrix<Entry> left(a_left.rows(), a_left.columns() + b_opposite.left.columns());
          place(left, 0, 0, a_left);
          place_products(left, 0, a_left.columns(), inner, a.diagonal, b_opposite.left, a_own.left,
                         passing);
          (c.*opposite).left = std::move(left);
        }
        met = limited(plus_product(remembered(a_own.right, b_opposite.left, inner),
                                   a_own.transition, passing),
                      inner);
      }
    }

    template <typename Matrix>
    Matrix swept_product(const Matrix &a, const Matrix &b, const Truncation &inner, bool lower_only)
    {
      require_matching("multiply", a, b,
                       [](const auto &x, const auto &y) { return x.columns() == y.rows(); });
      using Block = Generators<typename Matrix::Entry>;
      std::vector<Block> result(a.n_blocks());
      for (std::size_t k = 0; k < result.size(); ++k)
      {
        result[k].diagonal = product(a.generators()[k].diagonal, b.generators()[k].diagonal);
        result[k].upper = zero_triangle(result[k].diagonal);
      }
      product_sweep(a.generators(), b.generators(), &Block::lower, &Block::upper, inner, lower_only,
                    result);
      product_sweep(a.generators(), b.generators(), &Block::upper, &Block::lower, inner, lower_only,
                    result);
      if constexpr (is_nested<typename Matrix::Entry>)
        merge_repeated_states(result, [&](auto sums) { return truncated(std::move(sums), inner); });
      for (Block &block : result)
        block.diagonal = truncated(std::move(block.diagonal), inner);
      return Matrix(std::move(result), a.inner_shape());
    }
  } // namespace

  template <typename Number, int levels>
  Quasiseparable<Number, levels> multiply(const Quasiseparable<Number, levels> &a,
                                          const Quasiseparable<Number, levels> &b,
                                          const Truncation &inner)
  {
    return swept_product(a, b, inner, false);
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> lower_product(const Quasiseparable<Number, levels> &a,
                                               const Quasiseparable<Number, levels> &b,
                                               const Truncation &inner)
  {
    return swept_product(a, b, inner, true);
  }

#define INSTANTIATE(Number, levels)                                                                \
  template Quasiseparable<Number, levels> multiply(const Quasiseparable<Number, levels> &,         \
                                                   const Quasiseparable<Number, levels> &,         \
                                                   const Truncation &);                            \
  template Quasiseparable<Number, levels> lower_product(const Quasiseparable<Number, levels> &,    \
                                                        const Quasiseparable<Number, levels> &,    \
                                                        const Truncation &);
  MLQS_FOR_THREE_LEVELS(INSTANTIATE)
} // namespace mlqs::qs
