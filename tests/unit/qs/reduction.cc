#include <mlqs/qs/factorizations.h>

#include "samples.h"

#include <future>

namespace mlqs::reference
{
  namespace
  {
    /// Calls `visit(order, corner)` for each off-diagonal block of `dense`, lower and upper.
    template <typename Number, typename Visit>
    void for_each_cut(const qs::Quasiseparable<Number> &a, const Dense &dense, const Visit &visit)
    {
      const Dense flipped = transpose(dense);
      std::size_t cut = 0;
      for (const auto &block : a.generators())
      {
        cut += block.diagonal.rows();
        visit(block.lower.right.rows(), lower_corner(dense, cut));
        visit(block.upper.left.columns(), lower_corner(flipped, cut));
      }
    }

    template <typename Number>
    void expect_minimal(const qs::Quasiseparable<Number> &a, const Dense &dense)
    {
      EXPECT_LT(error(expand(a), dense), round_off);
      for_each_cut(a, dense,
                   [&](std::size_t order, const Dense &corner)
                   { EXPECT_EQ(order, rank(corner, 1e-14 * norm(dense))); });
    }

    /// A kernel that is smooth away from the diagonal, so that singular values decay steadily.
    qs::Quasiseparable<double> smooth_kernel(std::size_t block_size)
    {
      qs::DenseMatrix<double> kernel(60, 60);
      for (int j = 0; j < 60; ++j)
        for (int i = 0; i < 60; ++i)
          kernel(i, j) = 1 / (1 + (i > j ? i - j : 0.3 * (j - i)));
      return from_dense(kernel, qs::uniform_partition(60, block_size));
    }
  } // namespace

  template <typename K>
  using Reduction = Property<K>;
  TYPED_TEST_SUITE(Reduction, OneLevel);

  TYPED_TEST(Reduction, OrdersEqualTheRanks)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix(), b = samples.matrix();
          expect_minimal(reduce(a), expand(a));
          expect_minimal(reduce(a + b + a), expand(a + b + a));
          expect_minimal(reduce(a * b), expand(a * b));
        });
  }

  TYPED_TEST(Reduction, FromDenseIsMinimal)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix();
          expect_minimal(from_dense(to_dense(a), samples.shape[0]), expand(a));
        });
  }

  TYPED_TEST(Reduction, RemovesWhatCancels)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.regular_matrix();
          EXPECT_EQ(reduce(add(1, a, -1, a)).innermost_order(), 0U);
          EXPECT_EQ(reduce(a * inverse(a)).innermost_order(), 0U);
        });
  }

  TEST(Truncation, ToATolerance)
  {
    for (const std::size_t block_size : {1, 7})
      for (const double tolerance : {1e-2, 1e-5, 1e-9})
      {
        const auto a = smooth_kernel(block_size);
        const Dense dense = expand(a);
        const auto truncation = qs::Truncation::to_tolerance(tolerance);
        for (const auto &result :
             {reduce(a, truncation), from_dense(to_dense(a), a.shape()[0], truncation)})
        {
          // The longest row of a triangle has a length between 1 and 2.
          for_each_cut(result, dense,
                       [&](std::size_t order, const Dense &corner)
                       {
                         EXPECT_LE(order, rank(corner, tolerance));
                         EXPECT_GE(order, rank(corner, 30 * tolerance));
                       });
          EXPECT_LT(norm(expand(result) - dense), 30 * tolerance);
        }
      }
  }

  TEST(Truncation, ToAnOrderLosesNoMoreThanTheDroppedSingularValues)
  {
    for (const std::size_t block_size : {1, 7})
      for (const std::size_t order : {0, 1, 3, 6})
      {
        const auto a = smooth_kernel(block_size),
                   result = reduce(a, qs::Truncation::to_order(order));
        EXPECT_EQ(result.innermost_order(), order);
        double dropped = 0;
        for_each_cut(result, expand(a),
                     [&](std::size_t, const Dense &corner)
                     {
                       const auto values = singular_values(corner);
                       for (std::size_t i = order; i < values.size(); ++i)
                         dropped += values[i] * values[i];
                     });
        EXPECT_LE(norm(expand(result) - expand(a)), std::sqrt(dropped));
      }
  }

  TEST(Truncation, OfWideComplexGeneratorsFollowsTheSingularValues)
  {
    qs::DenseMatrix<std::complex<double>> kernel(150, 150);
    for (int j = 0; j < 150; ++j)
      for (int i = 0; i < 150; ++i)
        kernel(i, j) = std::polar(1. / (1 + std::abs(i - j)), 2e-3 * i * j);
    const auto a = from_dense(kernel, qs::uniform_partition(150, 21));
    const auto wide = a * transpose(a) + a;
    ASSERT_GT(wide.innermost_order(), 40U);
    const Dense dense = expand(wide);
    EXPECT_LT(error(dense, kernel * transpose(kernel) + kernel), round_off);
    EXPECT_LT(error(expand(reduce(wide)), dense), round_off);

    const auto result = reduce(wide, qs::Truncation::to_order(9));
    double dropped = 0;
    for_each_cut(result, dense,
                 [&](std::size_t, const Dense &corner)
                 {
                   const auto values = singular_values(corner);
                   for (std::size_t i = 9; i < values.size(); ++i)
                     dropped += values[i] * values[i];
                 });
    EXPECT_LE(norm(expand(result) - dense), std::sqrt(dropped));
  }

  TEST(Generators, OutliveTheThreadThatMadeThem)
  {
    const auto a = smooth_kernel(7);
    auto square = std::async(std::launch::async, [&] { return reduce(a * a); }).get();
    EXPECT_LT(error(expand(square), expand(a) * expand(a)), round_off);
    std::async(std::launch::async, [&] { square = reduce(square + a); }).get();
    EXPECT_LT(error(expand(square), expand(a) * expand(a) + expand(a)), round_off);
  }

  TEST(Truncation, DoesNotDependOnTheScale)
  {
    const auto a = smooth_kernel(1);
    const auto truncation = qs::Truncation::to_tolerance(1e-5);
    for (const double scale : {1e-100, 1e100})
      EXPECT_LT(error(expand(reduce(scale * a, truncation)), scale * expand(reduce(a, truncation))),
                round_off);
  }

  TEST(GreensFunction, OfASturmLiouvilleProblemHasOrderOne)
  {
    // -(p u')' + q u by finite differences.
    constexpr std::size_t n = 80;
    constexpr double h = 1. / (n + 1);
    const auto p = [](double node) { return 1 + std::sin(3 * h * (node + 1)); };
    const auto entry = [&](std::size_t i, std::size_t j)
    {
      const double x = 0.5 * static_cast<double>(i + j);
      return i == j ? p(x - 0.5) + p(x + 0.5) + h * h * std::exp(h * (x + 1)) : -p(x);
    };
    const auto a = qs::from_banded<double>(qs::uniform_partition(n), 1, 1, entry);
    const Dense green = solve(expand(a), eye(n));

    for (const auto &order :
         {from_dense(green, a.shape()[0], {1e-12}).innermost_order(), inverse(a).innermost_order()})
      EXPECT_EQ(order, 1U);
    EXPECT_LT(error(expand(inverse(a)), green), 1e-11);
  }
} // namespace mlqs::reference
