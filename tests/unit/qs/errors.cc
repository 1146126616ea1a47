#include <mlqs/qs/factorizations.h>

#include "samples.h"

#include <limits>

namespace mlqs::reference
{
  namespace
  {
    using qs::uniform_partition;

    const double nan = std::numeric_limits<double>::quiet_NaN();

    template <typename Exception>
    std::string message_of(const std::function<void()> &action)
    {
      try
      {
        action();
      }
      catch (const Exception &failure)
      {
        return failure.what();
      }
      return "nothing was thrown";
    }

    /// Its rows add up to zero, but only to round-off.
    qs::Quasiseparable<double> neumann_laplacian(std::size_t n, std::size_t block_size)
    {
      const auto edge = [n](std::size_t k) { return k % n == 0 ? 0 : 1.1 + std::sin(k); };
      return qs::from_banded<double>(uniform_partition(n, block_size), 1, 1,
                                     [&](std::size_t i, std::size_t j) {
                                       return i == j ? edge(i) + edge(i + 1)
                                                     : -edge(std::max(i, j));
                                     });
    }
  } // namespace

  TEST(Errors, MismatchedOperands)
  {
    const auto a = tridiagonal({2, 2}, 1, 4, 1);
    for (const auto &b : {tridiagonal({2, 2, 2}, 1, 4, 1), tridiagonal({1, 3}, 1, 4, 1)})
    {
      EXPECT_THROW(a + b, ShapeMismatch);
      EXPECT_THROW(a * b, ShapeMismatch);
      EXPECT_THROW(kronecker(a, a) - kronecker(a, b), ShapeMismatch);
      EXPECT_THROW(kronecker(a, kronecker(a, a)) * kronecker(a, kronecker(a, b)), ShapeMismatch);
    }
    const std::vector<double> too_long(5);
    EXPECT_THROW(a * too_long, ShapeMismatch);
    EXPECT_THROW(qs::LDU(a).solve(too_long), ShapeMismatch);
    EXPECT_THROW(qs::QR(a).solve(too_long), ShapeMismatch);
  }

  TEST(Errors, MismatchedGenerators)
  {
    const auto a = tridiagonal({2, 1, 2}, 1, 4, 1);
    auto blocks = a.generators();
    blocks[1].upper.transition = {2, 1};
    EXPECT_EQ(
        message_of<ShapeMismatch>([&] { static_cast<void>(qs::Quasiseparable<double>(blocks)); }),
        "The generators of block 1 do not fit: the upper left, transition and right have to "
        "be 1 x 1, 1 x 1 and 1 x 1.");

    using TwoLevel = qs::Quasiseparable<double, 2>;
    EXPECT_THROW(TwoLevel(kronecker(a, a).generators()), ShapeMismatch);
    EXPECT_THROW(TwoLevel(kronecker(a, a).generators(), {{5}}), ShapeMismatch);
    EXPECT_THROW(qs::DenseMatrix<double>(2, 2, {1, 2, 3}), ShapeMismatch);
  }

  TEST(Errors, MismatchedPartitions)
  {
    const auto a = tridiagonal({2, 1, 2}, 1, 4, 1);
    for (const qs::Partition &coarse : {qs::Partition{1, 4}, {3}, {3, 2, 1}, {6}})
      EXPECT_THROW(aggregate(a, coarse), ShapeMismatch);
    EXPECT_THROW(from_dense(to_dense(a), {2, 2}), ShapeMismatch);
    EXPECT_THROW(from_dense(qs::DenseMatrix<double>(2, 3), {2}), ShapeMismatch);
    EXPECT_THROW((qs::identity<double, 2>({{3}})), ShapeMismatch);
  }

  TEST(Errors, RectangularBlocksCannotBeFactorizedOrNested)
  {
    const qs::Quasiseparable<double> wide({{qs::DenseMatrix<double>(1, 2, {1, 2}), {}, {}}});
    EXPECT_EQ((wide * std::vector<double>{3, 4}), std::vector<double>{11});
    EXPECT_THROW(inverse(wide), ShapeMismatch);
    EXPECT_THROW(cholesky(wide), ShapeMismatch);
    EXPECT_THROW(qs::QR(wide).q(), ShapeMismatch);
    EXPECT_THROW(kronecker(wide, wide), ShapeMismatch);
  }

  TEST(Errors, SingularPivotNamesItsBlock)
  {
    const auto ones = tridiagonal(uniform_partition(4), 1, 1, 1);
    EXPECT_EQ(message_of<SingularPivot>([&] { inverse(ones); }), "Block 1: The pivot is singular.");
    EXPECT_EQ(message_of<SingularPivot>([&] { inverse(kronecker(ones, ones)); }),
              "Outer block 0: Block 1: The pivot is singular.");
  }

  TEST(Errors, SingularToRoundOff)
  {
    for (const std::size_t n : {2, 30, 5000})
      for (const std::size_t block_size : {1, 4})
      {
        const auto a = neumann_laplacian(n, block_size);
        EXPECT_THROW(inverse(a), SingularPivot);
        EXPECT_THROW(cholesky(a), SingularPivot);
        EXPECT_THROW(qs::QR(a).solve(std::vector<double>(n, 1)), SingularPivot);
      }

    const auto a = neumann_laplacian(9, 1), one = qs::identity<double>(a.shape());
    for (const auto &singular : {kronecker(a, one), kronecker(a, one) + kronecker(one, a)})
    {
      EXPECT_THROW(inverse(singular), SingularPivot);
      EXPECT_THROW(qs::QR(singular).q(), SingularPivot);
    }
  }

  TEST(Errors, NotFinite)
  {
    const auto blocks = uniform_partition(5, 2);
    for (const auto &a : {tridiagonal(blocks, 1, nan, 1), tridiagonal({1, 1, 1}, nan, 4, 1),
                          tridiagonal(blocks, 1, 4, std::numeric_limits<double>::infinity())})
    {
      EXPECT_THROW(inverse(a), SingularPivot);
      EXPECT_THROW(inverse(kronecker(a, a)), Error);
      EXPECT_THROW(qs::QR(a).inverse(), SingularPivot);
      EXPECT_THROW(reduce(a), InvalidArgument);
    }
  }

  TEST(Errors, SettingsOutOfRange)
  {
    EXPECT_THROW(uniform_partition(4, 0), InvalidArgument);
    for (const double tolerance : {-1., nan})
      EXPECT_THROW(reduce(tridiagonal({1, 1}, 1, 4, 1), {tolerance}), InvalidArgument);
  }

  TEST(Errors, SparseEntryOutsideTheBand)
  {
    const auto convert = [](std::size_t column, double value, std::size_t max_bandwidth)
    {
      const auto read_row = [&](std::size_t row, qs::SparseRow<double> &entries) {
        entries = {{row, 1}, {row == 10 ? column : row, value}};
      };
      return qs::from_sparse<double>({10, 4}, read_row, 1, max_bandwidth);
    };
    EXPECT_THROW(convert(19, 1, 0), StructureMismatch);
    EXPECT_THROW(convert(12, 1, 1), StructureMismatch);
    EXPECT_THROW(convert(40, 1, 0), ShapeMismatch);
    EXPECT_EQ(convert(19, 0, 0).innermost_order(), 0U);
    EXPECT_EQ(to_dense(convert(19, 7, 9))(10, 19), 7);
  }
} // namespace mlqs::reference
