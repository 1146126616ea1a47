#include <mlqs/qs/factorizations.h>

#include "samples.h"

namespace mlqs::reference
{
  template <typename K>
  using Arithmetic = Property<K>;
  TYPED_TEST_SUITE(Arithmetic, UpToThreeLevels);

  TYPED_TEST(Arithmetic, ProductWithVectorsAndDenseForm)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix();
          const Dense dense = expand(a);
          const auto x = samples.vector(a.columns()), y = samples.vector(a.rows());
          EXPECT_LT(error(expand(a * x), dense * expand(x)), round_off);
          EXPECT_LT(error(expand(to_dense(a)), dense), round_off);

          auto updated = y;
          const auto factor = samples.number();
          a.vmult_add(updated.data(), x.data(), factor);
          EXPECT_LT(error(expand(updated), expand(y) + factor * (dense * expand(x))), round_off);
        });
  }

  TYPED_TEST(Arithmetic, TransposeAndAdjoint)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix();
          EXPECT_LT(error(expand(transpose(a)), transpose(expand(a))), round_off);
          EXPECT_LT(error(expand(adjoint(a)), adjoint(expand(a))), round_off);
        });
  }

  TYPED_TEST(Arithmetic, SumDifferenceAndScaling)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix(), b = samples.matrix();
          const Dense dense_a = expand(a), dense_b = expand(b);
          const auto alpha = samples.number(), beta = samples.number();
          EXPECT_LT(error(expand(a + b), dense_a + dense_b), round_off);
          EXPECT_LT(error(expand(a - b), dense_a - dense_b), round_off);
          EXPECT_LT(error(expand(alpha * a), alpha * dense_a), round_off);
          EXPECT_LT(error(expand(add(alpha, a, beta, b)), alpha * dense_a + beta * dense_b),
                    round_off);
          EXPECT_LE(norm(expand(add(1, a, -1, a))), round_off * norm(dense_a));
        });
  }

  TYPED_TEST(Arithmetic, Product)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix(), b = samples.matrix(), c = a * b;
          EXPECT_LT(error(expand(c), expand(a) * expand(b)), round_off);
          EXPECT_LE(c.lower_order(), a.lower_order() + b.lower_order());
          EXPECT_LE(c.upper_order(), a.upper_order() + b.upper_order());
        });
  }

  TYPED_TEST(Arithmetic, LowerProductHasTheBlocksOnAndBelowTheDiagonal)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix(), b = samples.matrix(), c = lower_product(a, b);
          Dense expected = expand(a) * expand(b);
          const double size = norm(expected);
          std::size_t end = 0;
          for (const auto &block : c.generators())
          {
            const std::size_t first = end;
            end += block.diagonal.rows() * c.entry_size();
            for (std::size_t j = first; j < end; ++j)
              for (std::size_t i = 0; i < first; ++i)
                expected(i, j) = 0;
          }
          EXPECT_LE(norm(expand(c) - expected), round_off * size);
          EXPECT_EQ(c.upper_order(), 0U);
        });
  }

  TYPED_TEST(Arithmetic, ReductionKeepsTheMatrix)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix(), sum = a + samples.matrix();
          EXPECT_LT(error(expand(reduce(sum)), expand(sum)), round_off);
          EXPECT_LE(reduce(sum, qs::Truncation::to_order(1)).innermost_order(), 1U);

          const auto hermitian = a + adjoint(a);
          EXPECT_LT(
              error(expand(reduce(hermitian, {}, qs::Structure::hermitian)), expand(hermitian)),
              round_off);
        });
  }

  template <typename K>
  using Norm = Property<K>;
  TYPED_TEST_SUITE(Norm, UpToTwoLevels);

  TYPED_TEST(Norm, MatchesDense)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix();
          const double expected = norm(expand(a));
          EXPECT_NEAR(frobenius_norm(a), expected, round_off * expected);
        });
  }

  TEST(Norm, OfASmallDifferenceAtOneLevel)
  {
    Samples<double, 1> samples(4);
    const auto a = samples.matrix(), small = 1e-11 * samples.matrix();
    EXPECT_NEAR(frobenius_norm((a + small) - a) / norm(expand(small)), 1, 1e-2);
  }

  /// With its lines reversed, a banded matrix has the identities in the other generators.
  static qs::Quasiseparable<double, 2> reversed_laplacian(std::size_t n)
  {
    const auto a = laplacian(n);
    std::vector lines(a.generators().rbegin(), a.generators().rend());
    for (auto &line : lines)
      std::swap(line.lower, line.upper);
    return qs::Quasiseparable<double, 2>(lines, a.inner_shape());
  }

  TEST(Sum, MergesStatesThatAreUsedAlike)
  {
    const auto sum = add(0.3, reversed_laplacian(5), -7, reversed_laplacian(5));
    EXPECT_EQ(sum.lower_order(), 1U);
    EXPECT_EQ(sum.upper_order(), 1U);
    EXPECT_LT(error(expand(sum), -6.7 * expand(laplacian(5))), round_off);
  }

  TEST(Product, MergesStatesAndTruncatesTheirSums)
  {
    const auto a = reversed_laplacian(8), factor_inverse = inverse(qs::cholesky(a));
    const auto c = factor_inverse * a;
    EXPECT_EQ(c.lower_order(), 1U);
    EXPECT_LT(error(expand(c), expand(factor_inverse) * expand(a)), round_off);

    const auto rough = multiply(factor_inverse, a, qs::Truncation::to_order(1));
    EXPECT_EQ(rough.generators()[4].lower.right(0, 0).matrix()->innermost_order(), 1U);
  }

  TEST(Sum, OfBlockBandedMatricesKeepsTheOuterOrder)
  {
    const auto a = laplacian(5), square = a * a, sum = square - a;
    EXPECT_EQ(a.lower_order(), 1U);
    EXPECT_EQ(sum.lower_order(), 2U);
    EXPECT_EQ(sum.upper_order(), 2U);
    EXPECT_LT(error(expand(sum), expand(square) - expand(a)), round_off);
  }

  TEST(Product, OfThreeLevelKroneckerProductsTakesLinearMemory)
  {
    const auto bytes = [](std::size_t n_planes)
    {
      const qs::DenseMatrix<double> half(1, 1, {0.5});
      std::vector<qs::Generators<double>> blocks(n_planes,
                                                 {half, {half, half, half}, {half, half, half}});
      blocks.front() = {half, {{}, {}, half}, {half, {}, {}}};
      blocks.back() = {half, {half, {}, {}}, {{}, {}, half}};
      const auto a = kronecker(qs::Quasiseparable<double>(blocks), laplacian(3));
      const auto square = a * a;
      EXPECT_LT(error(expand(square), expand(a) * expand(a)), round_off);
      return static_cast<double>(square.memory_consumption());
    };
    EXPECT_LT(bytes(24) / bytes(12), 2.2);
  }
} // namespace mlqs::reference
