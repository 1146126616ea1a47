#pragma once

#include <mlqs/qs/arithmetic.h>
#include <mlqs/qs/construction.h>

#include "dense_reference.h"

#include <gtest/gtest.h>

#include <random>

namespace mlqs::reference
{
  template <typename Number_, int levels_>
  struct Kind
  {
    using Number = Number_;
    static constexpr int levels = levels_;
  };

  using OneLevel = testing::Types<Kind<double, 1>, Kind<Complex, 1>>;
  using UpToTwoLevels =
      testing::Types<Kind<double, 1>, Kind<Complex, 1>, Kind<double, 2>, Kind<Complex, 2>>;
  using UpToThreeLevels = testing::Types<Kind<double, 1>,
                                         Kind<Complex, 1>,
                                         Kind<double, 2>,
                                         Kind<Complex, 2>,
                                         Kind<double, 3>,
                                         Kind<Complex, 3>>;

  /**
   * Random nonsymmetric matrices of one shape, with unequal blocks and orders that vary from block
   * to block. The seed also picks the corners: 0 is the 1 x 1 matrix, 1 a single block, every
   * seventh has order zero, and every third has generators of rank one.
   */
  template <typename Number, int levels>
  class Samples
  {
  public:
    using Matrix = qs::Quasiseparable<Number, levels>;

    explicit Samples(unsigned int seed)
        : engine(seed)
        , max_order(seed % 7 == 2 ? 0 : 5 - levels)
        , deficient(seed % 3 == 0)
    {
      constexpr std::size_t max_blocks[] = {9, 5, 3}, max_size[] = {4, 2, 2};
      for (qs::Partition &partition : shape)
      {
        partition.resize(seed < 2 ? 1 : between(2, max_blocks[levels - 1]));
        for (std::size_t &size : partition)
          size = seed == 0 ? 1 : between(1, max_size[levels - 1]);
      }
    }

    std::size_t between(std::size_t low, std::size_t high)
    {
      return low + engine() % (high - low + 1);
    }

    Number number()
    {
      std::uniform_real_distribution<double> uniform(-1, 1);
      if constexpr (std::is_same_v<Number, double>)
        return uniform(engine);
      else
        return {uniform(engine), uniform(engine)};
    }

    std::vector<Number> vector(std::size_t size)
    {
      std::vector<Number> result(size);
      std::generate(result.begin(), result.end(), [this] { return number(); });
      return result;
    }

    /// A matrix with the last `depth` partitions of the shape.
    template <int depth = levels>
    qs::Quasiseparable<Number, depth> matrix()
    {
      const qs::Partition &partition = shape[levels - depth];
      std::vector<qs::Generators<Entry<depth>>> blocks;
      std::size_t lower = 0, upper = 0;
      for (const std::size_t size : partition)
      {
        const std::size_t limit = blocks.size() + 1 < partition.size() ? max_order : 0;
        const std::size_t next_lower = between(0, limit), next_upper = between(0, limit);
        blocks.push_back({generator<depth>(size, size),
                          {generator<depth>(size, lower), generator<depth>(next_lower, lower),
                           generator<depth>(next_lower, size)},
                          {generator<depth>(size, next_upper), generator<depth>(upper, next_upper),
                           generator<depth>(upper, size)}});
        lower = next_lower;
        upper = next_upper;
      }
      return qs::Quasiseparable<Number, depth>(std::move(blocks),
                                               {shape.end() - (depth - 1), shape.end()});
    }

    /// Shifted so that every leading minor is well conditioned.
    Matrix regular_matrix()
    {
      const Matrix a = matrix();
      const double shift = 1 + 1.2 * singular_values(expand(a))[0];
      return add(1, a, shift, qs::identity<Number, levels>(shape));
    }

    Matrix positive_definite_matrix()
    {
      const Matrix a = regular_matrix();
      return a + adjoint(a);
    }

    qs::Shape shape = qs::Shape(levels);

  private:
    template <int depth>
    using Entry = typename qs::Quasiseparable<Number, depth>::Entry;

    template <int depth>
    Entry<depth> entry()
    {
      if constexpr (depth > 1)
        if (const std::size_t choice = between(0, 5); choice < 5)
        {
          const Number factor = choice == 0 ? 0 : number();
          return factor * Entry<depth>(matrix<depth - 1>());
        }
      return number();
    }

    template <int depth>
    qs::DenseMatrix<Entry<depth>> generator(std::size_t rows, std::size_t columns)
    {
      qs::DenseMatrix<Entry<depth>> result(rows, columns);
      for (std::size_t j = 0; j < columns; ++j)
      {
        const Number multiple = number();
        for (std::size_t i = 0; i < rows; ++i)
          result(i, j) = deficient && j > 0 ? multiple * result(i, 0) : entry<depth>();
      }
      return result;
    }

    std::mt19937 engine;
    std::size_t max_order;
    bool deficient;
  };

  /// The fixture of a property test. Its body runs once for each seed.
  template <typename K>
  class Property : public testing::Test
  {
  public:
    using Number = typename K::Number;
    using Source = Samples<Number, K::levels>;

    static void for_all(const std::function<void(Source &)> &check)
    {
      constexpr unsigned int n_seeds[] = {150, 24, 10};
      for (unsigned int seed = 0; seed < n_seeds[K::levels - 1] && !HasFailure(); ++seed)
      {
        SCOPED_TRACE(testing::Message() << "seed " << seed);
        Source samples(seed);
        check(samples);
      }
    }
  };

  /// The tridiagonal matrix with constant diagonals.
  inline qs::Quasiseparable<double>
  tridiagonal(const qs::Partition &partition, double below, double diagonal, double above)
  {
    return qs::from_banded<double>(partition, 1, 1,
                                   [=](std::size_t i, std::size_t j) {
                                     return i == j ? diagonal : i > j ? below : above;
                                   });
  }

  /// The Q1 Laplacian on n x n nodes.
  inline qs::Quasiseparable<double, 2> laplacian(std::size_t n, std::size_t block_size = 1)
  {
    const qs::Partition lines = qs::uniform_partition(n),
                        line = qs::uniform_partition(n, block_size);
    return 1. / 6 *
           (kronecker(tridiagonal(lines, -1, 2, -1), tridiagonal(line, 1, 4, 1)) +
            kronecker(tridiagonal(lines, 1, 4, 1), tridiagonal(line, -1, 2, -1)));
  }

  /// What a few dozen operations on numbers of one size may lose.
  constexpr double round_off = 1e-12;
} // namespace mlqs::reference
