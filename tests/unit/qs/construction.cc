#include "samples.h"

#include <numeric>

namespace mlqs::reference
{
  TEST(Generators, MeanWhatThePaperSays)
  {
    const auto x = [](double value) { return qs::DenseMatrix<double>(1, 1, {value}); };
    const qs::Quasiseparable<double> a({{x(1), {{}, {}, x(2)}, {x(3), {}, {}}},
                                        {x(4), {x(5), x(6), x(7)}, {x(8), x(9), x(10)}},
                                        {x(11), {x(12), {}, {}}, {{}, {}, x(13)}}});
    const Dense expected(3, 3, {1, 3 * 10, 3 * 9 * 13, 5 * 2, 4, 8 * 13, 12 * 6 * 2, 12 * 7, 11});
    EXPECT_EQ(error(expand(to_dense(a)), expected), 0);
    EXPECT_EQ(a.shape(), (qs::Shape{{1, 1, 1}}));
  }

  TEST(Generators, MayBeNone)
  {
    const qs::Quasiseparable<double> empty(std::vector<qs::Generators<double>>{});
    EXPECT_EQ(reduce(empty * empty + empty).rows(), 0U);
    EXPECT_EQ(frobenius_norm(empty), 0);
  }

  TEST(Partition, EndsInAShorterBlock)
  {
    EXPECT_EQ(qs::uniform_partition(8, 3), (qs::Partition{3, 3, 2}));
    EXPECT_EQ(qs::uniform_partition(2, 5), (qs::Partition{2}));
  }

  template <typename K>
  using Conversion = Property<K>;
  TYPED_TEST_SUITE(Conversion, OneLevel);

  TYPED_TEST(Conversion, FromBanded)
  {
    using Number = typename TypeParam::Number;
    this->for_all(
        [](auto &samples)
        {
          const qs::Partition &partition = samples.shape[0];
          const std::size_t n = std::accumulate(partition.begin(), partition.end(), std::size_t(0));
          const std::size_t below = samples.between(0, 5), above = samples.between(0, 5);
          qs::DenseMatrix<Number> band(n, n);
          for (std::size_t j = 0; j < n; ++j)
            for (std::size_t i = j - std::min(j, above); i < n && i <= j + below; ++i)
              band(i, j) = samples.number();

          const auto a = qs::from_banded<Number>(partition, below, above, band);
          EXPECT_EQ(error(expand(a), expand(band)), 0);
          EXPECT_LE(a.lower_order(), below);
          EXPECT_LE(a.upper_order(), above);
        });
  }

  TYPED_TEST(Conversion, FromSparse)
  {
    using Number = typename TypeParam::Number;
    this->for_all(
        [](auto &samples)
        {
          const GridShape grid{samples.between(1, 7), samples.between(1, 6)};
          const std::size_t left = samples.between(0, 2), right = samples.between(0, 2);
          const std::size_t down = samples.between(0, 2), up = samples.between(0, 2);
          std::vector<qs::SparseRow<Number>> rows(grid.n_nodes());
          Dense expected(rows.size(), rows.size());
          // Columns are drawn at random, so they are unsorted and some repeat.
          for (std::size_t row = 0; row < rows.size(); ++row)
            for (int draw = 0; draw < 6; ++draw)
            {
              const std::size_t i = row % grid.nx + samples.between(0, left + right) - left;
              const std::size_t j = row / grid.nx + samples.between(0, down + up) - down;
              if (i < grid.nx && j < grid.ny)
                expected(row, i + grid.nx * j) +=
                    rows[row].emplace_back(i + grid.nx * j, samples.number()).second;
            }

          const auto a = qs::from_sparse<Number>(
              grid, [&](std::size_t row, auto &entries) { entries = rows[row]; },
              samples.between(1, 8));
          EXPECT_LT(error(expand(a), expected), round_off);
          EXPECT_LE(a.lower_order(), down);
          EXPECT_LE(a.upper_order(), up);
          EXPECT_LE(a.innermost_order(), std::max(left, right));
        });
  }

  template <typename K>
  using Kronecker = Property<K>;
  TYPED_TEST_SUITE(Kronecker, UpToTwoLevels);

  TYPED_TEST(Kronecker, MatchesDense)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto outer = samples.template matrix<1>();
          const auto inner = samples.matrix();
          if (outer.rows() * inner.rows() < 250)
          {
            EXPECT_LT(
                error(expand(kronecker(outer, inner)), kronecker(expand(outer), expand(inner))),
                round_off);
          }
        });
  }

  template <typename K>
  using Nesting = Property<K>;
  TYPED_TEST_SUITE(Nesting, UpToThreeLevels);

  TYPED_TEST(Nesting, Identity)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto one =
              qs::identity<typename TypeParam::Number, TypeParam::levels>(samples.shape);
          EXPECT_EQ(one.shape(), samples.shape);
          EXPECT_EQ(error(expand(one), eye(one.rows())), 0);
        });
  }

  TYPED_TEST(Nesting, Aggregation)
  {
    this->for_all(
        [](auto &samples)
        {
          qs::Partition coarse;
          for (const std::size_t size : samples.shape[0])
            if (coarse.empty() || samples.between(0, 2) == 0)
              coarse.push_back(size);
            else
              coarse.back() += size;

          const auto a = samples.matrix(), merged = aggregate(a, coarse);
          EXPECT_EQ(merged.shape()[0], coarse);
          EXPECT_LT(error(expand(merged), expand(a)), round_off);
          EXPECT_LE(merged.lower_order(), a.lower_order());
        });
  }
} // namespace mlqs::reference
