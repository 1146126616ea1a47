#include <mlqs/qs/factorizations.h>

#include "samples.h"

namespace mlqs::reference
{
  namespace
  {
    /// The numbers of scalar rows of the outermost blocks.
    template <typename Matrix>
    qs::Partition outer_blocks(const Matrix &a)
    {
      qs::Partition result = a.shape()[0];
      for (std::size_t &size : result)
        size *= a.entry_size();
      return result;
    }

    template <typename Solver, typename Matrix, typename Vector>
    double solve_error(const Solver &solver, const Matrix &a, const Vector &b)
    {
      return error(expand(solver.solve(b)), solve(expand(a), expand(b)));
    }

    template <typename Number, int levels>
    void expect_qr(const qs::QR<Number, levels> &qr, const Dense &a)
    {
      const Dense q = expand(qr.q()), r = expand(qr.r());
      EXPECT_LT(error(q * r, a), round_off);
      EXPECT_LT(error(adjoint(q) * q, eye(a.rows())), round_off);
      EXPECT_TRUE(is_block_lower_triangular(transpose(r), qs::uniform_partition(a.rows())));
    }
  } // namespace

  template <typename K>
  using Factorization = Property<K>;
  TYPED_TEST_SUITE(Factorization, UpToTwoLevels);

  TYPED_TEST(Factorization, LDUAndLU)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.regular_matrix();
          const qs::LDU ldu(a);
          const Dense l = expand(ldu.lower()), d = expand(ldu.diagonal()), u = expand(ldu.upper());
          EXPECT_LT(error(l * d * u, expand(a)), round_off);
          EXPECT_LT(error(expand(ldu.scaled_upper()), d * u), round_off);
          EXPECT_LT(solve_error(ldu, a, samples.vector(a.rows())), round_off);

          // Nothing is left of L - I or U - I on or beyond the block diagonal.
          const Dense one = eye(a.rows());
          const qs::Partition blocks = outer_blocks(a);
          for (const Dense &triangle : {l, d, transpose(d), transpose(u)})
            EXPECT_TRUE(is_block_lower_triangular(triangle, blocks));
          for (Dense strict : {l - one, u - one})
          {
            for (std::size_t covered = 1; covered < blocks.size(); covered *= 2)
              strict = strict * strict;
            EXPECT_EQ(norm(strict), 0);
          }
          EXPECT_EQ(ldu.lower().lower_order(), a.lower_order());
          EXPECT_EQ(ldu.upper().upper_order(), a.upper_order());
        });
  }

  TYPED_TEST(Factorization, Inverse)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.regular_matrix(), result = inverse(a);
          EXPECT_LT(error(expand(result), solve(expand(a), eye(a.rows()))), round_off);
          EXPECT_EQ(result.lower_order(), a.lower_order());
          EXPECT_EQ(result.upper_order(), a.upper_order());
        });
  }

  TYPED_TEST(Factorization, HermitianAndCholesky)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.positive_definite_matrix(), negative = -1 * a;
          const auto b = samples.vector(a.rows());
          EXPECT_LT(error(expand(cholesky(a)), cholesky(expand(a))), round_off);
          EXPECT_LT(solve_error(qs::LDU(a, {}, qs::Structure::positive_definite), a, b), round_off);
          EXPECT_LT(solve_error(qs::LDU(negative, {}, qs::Structure::hermitian), negative, b),
                    round_off);
          EXPECT_THROW(cholesky(negative), SingularPivot);
          EXPECT_THROW(qs::LDU(negative, {}, qs::Structure::positive_definite), SingularPivot);
        });
  }

  TYPED_TEST(Factorization, QR)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.regular_matrix();
          const qs::QR qr(a);
          expect_qr(qr, expand(a));
          EXPECT_LT(solve_error(qr, a, samples.vector(a.rows())), round_off);
          EXPECT_LT(error(expand(qr.inverse()), solve(expand(a), eye(a.rows()))), round_off);
        });
  }

  template <typename K>
  using OneLevelQR = Property<K>;
  TYPED_TEST_SUITE(OneLevelQR, OneLevel);

  TYPED_TEST(OneLevelQR, TakesAnyMatrixSingularOrNot)
  {
    this->for_all(
        [](auto &samples)
        {
          const auto a = samples.matrix();
          const qs::QR qr(a);
          expect_qr(qr, expand(a));

          const auto values = singular_values(expand(a));
          const double condition = values.front() / values.back();
          if (condition < 1e8)
          {
            EXPECT_LT(solve_error(qr, a, samples.vector(a.rows())), 1e-14 * condition);
          }
        });
  }

  TEST(QR, SolvesWhereALeadingMinorVanishes)
  {
    const auto check = [](const auto &a)
    {
      EXPECT_THROW(inverse(a), SingularPivot);
      EXPECT_LT(solve_error(qs::QR(a), a, Samples<double, 1>(1).vector(a.rows())), round_off);
    };
    const auto zero_diagonal = tridiagonal(qs::uniform_partition(8), 1, 0, -1);
    check(zero_diagonal);
    check(kronecker(zero_diagonal, tridiagonal({1, 2, 1}, 1, 4, 2)));
  }

  TEST(LDU, ExchangesRowsInsideABlock)
  {
    const auto a = tridiagonal(qs::uniform_partition(8, 2), 1, 0, -1);
    EXPECT_LT(solve_error(qs::LDU(a), a, Samples<double, 1>(1).vector(8)), round_off);
  }

  TEST(InnerTruncation, TradesOrderForAccuracy)
  {
    const auto a = laplacian(20);
    const Dense dense = expand(a), one = eye(a.rows()), exact = solve(dense, one);
    const auto b = Samples<double, 1>(1).vector(a.rows());
    double last_solve = HUGE_VAL, last_inverse = HUGE_VAL;
    for (const std::size_t order : {1, 3, 5})
    {
      const qs::LDU ldu(a, qs::Truncation::to_order(order));
      const auto approximate_inverse = ldu.inverse();
      EXPECT_EQ(ldu.max_order(), order);
      EXPECT_EQ(approximate_inverse.innermost_order(), order);
      const double solve = error(expand(ldu.solve(b)), exact * expand(b));
      const double inverse = error(expand(to_dense(approximate_inverse)), exact);
      EXPECT_LT(solve, last_solve / 5);
      EXPECT_LT(inverse, last_inverse / 5);
      EXPECT_NEAR(frobenius_norm(approximate_inverse, qs::Truncation::to_order(order)) /
                      norm(exact),
                  1, 2 * inverse);
      last_solve = solve;
      last_inverse = inverse;
    }
    EXPECT_LT(std::max(last_solve, last_inverse), 1e-4);

    const qs::LDU ldu(a, qs::Truncation::to_tolerance(1e-6));
    EXPECT_LT(error(expand(ldu.solve(b)), exact * expand(b)), 1e-4);
    EXPECT_LT(ldu.max_order(), qs::LDU(a).max_order());
  }

  TEST(InnerTruncation, KeepsAHermitianFactorizationHermitian)
  {
    const auto a = laplacian(10, 3);
    const qs::LDU ldu(a, qs::Truncation::to_order(1), qs::Structure::positive_definite);
    Samples<double, 1> samples(1);
    const auto x = samples.vector(a.rows()), y = samples.vector(a.rows());
    EXPECT_LT(error(transpose(expand(y)) * expand(ldu.solve(x)),
                    transpose(expand(x)) * expand(ldu.solve(y))),
              round_off);
  }

  TEST(InnerTruncation, GivesThePublishedLaplaceResiduals)
  {
    // Gondzio and Zhlobich (2011): the direct solver on 64 x 64 nodes.
    constexpr std::size_t n = 64;
    const auto a = laplacian(n);
    std::vector<double> load(n * n);
    for (std::size_t j = 0; j < n; ++j)
    {
      load[n * j] = std::sin(2 * M_PI * static_cast<double>(j + 1) / (n + 1));
      load[n * j + n - 1] = -load[n * j];
    }
    for (const auto &[order, published] : {std::pair{4, 8.22e-5}, {8, 3.31e-9}})
    {
      const auto solution = qs::LDU(a, qs::Truncation::to_order(order)).solve(load);
      EXPECT_LT(error(expand(a * solution), expand(load)), 3 * published);
    }
  }
} // namespace mlqs::reference
