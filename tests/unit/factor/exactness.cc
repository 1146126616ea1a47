// At full order the factorisation is exact, so it must agree with dense LAPACK.

#include <mlqs/exceptions.h>
#include <mlqs/factor/line_factorization.h>

#include "unit/factor/model_problems.h"

#include <gtest/gtest.h>

extern "C" void zgesv_( // NOLINT(bugprone-reserved-identifier): LAPACK's name
    const int *,
    const int *,
    void *,
    const int *,
    int *,
    void *,
    const int *,
    int *);

namespace mlqs::testing
{
  namespace
  {
    using Complex = std::complex<double>;

    template <typename Number>
    std::vector<Number> dense_solve(const StoredStencil<Number> &matrix,
                                    const std::vector<Number> &right_hand_side,
                                    bool transposed)
    {
      const std::size_t n = right_hand_side.size();
      std::vector<Complex> dense(n * n);
      matrix.for_each_entry(
          [&](std::size_t row, std::size_t column, std::size_t index) {
            dense[transposed ? row * n + column : column * n + row] = matrix.coefficients[index];
          });
      std::vector<Complex> x(right_hand_side.begin(), right_hand_side.end());
      std::vector<int> pivots(n);
      const int size = static_cast<int>(n);
      const int one = 1;
      int info = 0;
      zgesv_(&size, &one, dense.data(), &size, pivots.data(), x.data(), &size, &info);
      EXPECT_EQ(info, 0);
      std::vector<Number> solution(n);
      for (std::size_t i = 0; i < n; ++i)
        solution[i] = *reinterpret_cast<const Number *>(&x[i]);
      return solution;
    }

    /// Random entries, with `shift` added to the diagonal.
    template <typename Number>
    StoredStencil<Number> random_matrix(const GridShape &grid,
                                        unsigned int components,
                                        bool symmetric,
                                        double shift,
                                        unsigned int seed)
    {
      StoredStencil<Number> matrix(grid, components, symmetric);
      const std::size_t n = matrix.shape.size();
      const std::vector<Number> entries = random_vector<Number>(n * n, seed);
      matrix.for_each_entry(
          [&](std::size_t row, std::size_t column, std::size_t index)
          {
            const bool mirrored = symmetric && row < column;
            matrix.coefficients[index] = entries[mirrored ? column * n + row : row * n + column] +
                                         (row == column ? shift : 0);
          });
      return matrix;
    }

    /// Makes the `n_lines` lines at the far end the mirror image of those at the near end.
    template <typename Number>
    void mirror(StoredStencil<Number> &matrix, bool lines_along_x, std::size_t n_lines)
    {
      const auto [nx, ny] = matrix.shape.grid;
      const unsigned int c = matrix.shape.components;
      const StoredStencil<Number> original = matrix;
      original.for_each_entry(
          [&, nx = nx, ny = ny](std::size_t row, std::size_t column, std::size_t index)
          {
            const std::size_t i = row / c % nx;
            const std::size_t j = row / c / nx;
            if ((lines_along_x ? j : i) >= n_lines)
              return;
            const int place = static_cast<int>(index / c / c % 9);
            const int dx = (place % 3 - 1) * (lines_along_x ? 1 : -1);
            const int dy = (place / 3 - 1) * (lines_along_x ? -1 : 1);
            const std::size_t node = lines_along_x ? i + (ny - 1 - j) * nx : nx - 1 - i + j * nx;
            matrix.at(node, dx, dy, row % c, column % c) = original.coefficients[index];
            if (matrix.shape.symmetric)
              matrix.at(node + dx + dy * nx, -dx, -dy, column % c, row % c) =
                  original.coefficients[index];
          });
    }

    FactorizationSettings exact_settings(InstructionSet instruction_set)
    {
      FactorizationSettings settings;
      settings.max_order = 256;
      settings.precision = Precision::double_precision;
      settings.instruction_set = instruction_set;
      return settings;
    }

    template <typename Number>
    void expect_dense_solution(const StoredStencil<Number> &matrix,
                               const FactorizationSettings &settings,
                               double tolerance)
    {
      const LineFactorization<Number> factorization(matrix.view(), settings);
      const std::vector<Number> b = random_vector<Number>(factorization.size(), 1);
      std::vector<Number> x(b.size());
      factorization.solve(b.data(), x.data());
      EXPECT_LT(relative_distance(x, dense_solve(matrix, b, false)), tolerance);
      x = b;
      factorization.solve_transposed(x.data(), x.data());
      EXPECT_LT(relative_distance(x, dense_solve(matrix, b, true)), tolerance);
    }

    class EachInstructionSet : public ::testing::TestWithParam<InstructionSet>
    {
    };

    INSTANTIATE_TEST_SUITE_P(Factor,
                             EachInstructionSet,
                             ::testing::ValuesIn(available_instruction_sets()));
  } // namespace

  TEST_P(EachInstructionSet, MatchesLapackOnRandomMatricesOfAnyShape)
  {
    const GridShape grids[] = {{1, 1}, {2, 1}, {1, 7}, {2, 2}, {3, 3}, {5, 4}, {3, 19}, {37, 4}};
    unsigned int seed = 0;
    for (const GridShape &grid : grids)
      for (const unsigned int components : {1, 2})
        for (const bool symmetric : {false, true})
          for (const unsigned int block_size : {0, 1, 3})
          {
            SCOPED_TRACE("seed " + std::to_string(++seed));
            FactorizationSettings settings = exact_settings(GetParam());
            settings.block_size = block_size;
            settings.weighting = seed / 3 % 3 == 0 ? Weighting::smooth : Weighting::uniform;
            settings.start = static_cast<EliminationStart>(seed / 4 % 3);
            const bool single = seed % 2 == 0;
            if (single)
              settings.precision = Precision::single_precision;
            const double shift = 5.0 * components;
            const double tolerance = single ? 1e-4 : 1e-9;
            expect_dense_solution(random_matrix<double>(grid, components, symmetric, shift, seed),
                                  settings, tolerance);
            expect_dense_solution(random_matrix<Complex>(grid, components, symmetric, shift, seed),
                                  settings, tolerance);
          }
  }

  TEST_P(EachInstructionSet, SharesTheLinesThatLookTheSameFromBothEnds)
  {
    const FactorizationSettings settings = exact_settings(GetParam());
    const auto check = [&](auto matrix, bool lines_along_x, std::size_t n_mirrored)
    {
      mirror(matrix, lines_along_x, n_mirrored);
      expect_dense_solution(matrix, settings, 1e-9);

      // A fixed low order keeps the size of a line from depending on its entries.
      FactorizationSettings rough = settings;
      rough.max_order = 1;
      using Factorization = LineFactorization<typename decltype(matrix.coefficients)::value_type>;
      const std::size_t bytes = Factorization(matrix.view(), rough).memory_consumption();
      matrix.at(0, 0, 0) *= 1 + 1e-12;
      EXPECT_LT(bytes, Factorization(matrix.view(), rough).memory_consumption());
    };
    unsigned int seed = 0;
    for (const GridShape &grid : {GridShape{9, 7}, {9, 8}, {3, 3}, {7, 12}, {6, 12}})
      for (const unsigned int components : {1, 2})
        for (const bool symmetric : {false, true})
          for (std::size_t n_mirrored = 1; 2 * n_mirrored < std::min(grid.nx, grid.ny);
               ++n_mirrored)
          {
            SCOPED_TRACE("seed " + std::to_string(++seed));
            const bool lines_along_x = grid.nx >= grid.ny;
            const double shift = 5.0 * components;
            if (seed % 2 == 0)
              check(random_matrix<double>(grid, components, symmetric, shift, seed), lines_along_x,
                    n_mirrored);
            else
              check(random_matrix<Complex>(grid, components, symmetric, shift, seed), lines_along_x,
                    n_mirrored);
          }
  }

  TEST(Factor, OneEntryThatBreaksTheMirrorImageCounts)
  {
    const auto mirrored = assemble({6, 5}, Coefficients{1, 1, 3});
    mirrored.for_each_entry(
        [&](std::size_t, std::size_t, std::size_t index)
        {
          SCOPED_TRACE("entry " + std::to_string(index));
          auto matrix = mirrored;
          matrix.coefficients[index] *= 1 + 1e-6;
          expect_dense_solution(matrix, exact_settings(InstructionSet::automatic), 1e-10);
        });
  }

  TEST_P(EachInstructionSet, PivotsWhereTheDiagonalVanishes)
  {
    const GridShape grid{12, 7};
    const StoredStencil<double> nothing(grid, 1, true);
    const auto stiffness = assemble(grid, Coefficients{1, 1, 3, -2, 0});
    expect_dense_solution(coupled(stiffness, nothing, nothing), exact_settings(GetParam()), 1e-8);

    // Every 2 x 2 block on the diagonal is singular, so only an exchange of rows helps.
    StoredStencil<double> singular_pairs({4, 1}, 1, false);
    singular_pairs.for_each_entry([&](std::size_t, std::size_t, std::size_t index)
                                  { singular_pairs.coefficients[index] = 1; });
    FactorizationSettings settings = exact_settings(GetParam());
    settings.block_size = 4;
    expect_dense_solution(singular_pairs, settings, 1e-12);
  }

  TEST_P(EachInstructionSet, SolvesAnIndefiniteHelmholtzProblem)
  {
    expect_dense_solution(assemble({21, 17}, Coefficients{1, 1, 0, 0, -300}),
                          exact_settings(GetParam()), 1e-6);
  }

  TEST_P(EachInstructionSet, NamesTheLineOfASingularOrNonFinitePivot)
  {
    for (const double entry : {0.0, std::nan(""), HUGE_VAL})
      for (const Precision precision : {Precision::single_precision, Precision::double_precision})
      {
        auto matrix = assemble({9, 9}, Coefficients{});
        matrix.for_each_entry(
            [&](std::size_t row, std::size_t column, std::size_t index)
            {
              if (row == 22 || column == 22)
                matrix.coefficients[index] = row == column ? entry : 0;
            });
        FactorizationSettings settings = exact_settings(GetParam());
        settings.precision = precision;
        try
        {
          const LineFactorization<double> factorization(matrix.view(), settings);
          ADD_FAILURE() << "accepted a pivot of " << entry;
        }
        catch (const SingularPivot &error)
        {
          EXPECT_NE(std::string(error.what()).find("row 2"), std::string::npos) << error.what();
        }
      }
  }

  TEST_P(EachInstructionSet, TruncatesLikeThePlainKernels)
  {
    const GridShape grid{131, 40};
    const auto stiffness = assemble(grid,
                                    [](double x, double y) {
                                      return Coefficients{1 + x * y, 2 + std::sin(5 * x)};
                                    });
    const auto flow = assemble(grid, Coefficients{1, 1, 20, -10});
    const auto mass = assemble(grid, Coefficients{0, 0, 0, 0, 50});
    const auto compare = [&](const auto &matrix, unsigned int order)
    {
      using Number = typename decltype(matrix.coefficients)::value_type;
      const std::vector<Number> b = random_vector<Number>(matrix.shape.size(), 2);
      const auto solve = [&](InstructionSet instruction_set, Precision precision)
      {
        FactorizationSettings settings;
        settings.max_order = order;
        settings.block_size = 4;
        settings.precision = precision;
        settings.instruction_set = instruction_set;
        std::vector<Number> x(b.size());
        LineFactorization<Number>(matrix.view(), settings).solve(b.data(), x.data());
        return x;
      };
      const std::vector<Number> plain = solve(InstructionSet::plain, Precision::double_precision);
      EXPECT_GT(relative_distance(matrix.times(plain), b), 1e-3) << "nothing was truncated";
      EXPECT_LT(relative_distance(solve(GetParam(), Precision::double_precision), plain), 1e-7);
      EXPECT_LT(relative_distance(solve(GetParam(), Precision::single_precision), plain), 1e-3);
    };
    compare(stiffness, 2);
    compare(flow, 2);
    compare(complex_shift(stiffness, mass), 2);
    compare(complex_shift(flow, mass), 2);
    compare(coupled(flow, mass, mass), 4);
  }

  TEST(Factor, RefusesSettingsOutOfRange)
  {
    const auto matrix = assemble({600, 2}, Coefficients{});
    const auto factorize = [&](const StencilMatrix<double> &view, const auto &change)
    {
      FactorizationSettings settings;
      change(settings);
      return LineFactorization<double>(view, settings).size();
    };
    const auto nothing = [](auto &) {};
    EXPECT_THROW(factorize(matrix.view(), [](auto &s) { s.max_order = 257; }), InvalidArgument);
    EXPECT_THROW(factorize(matrix.view(), [](auto &s) { s.block_size = 257; }), InvalidArgument);
    EXPECT_THROW(factorize(matrix.view(), [](auto &s) { s.truncation_tolerance = -1; }),
                 InvalidArgument);
    EXPECT_THROW(factorize(matrix.shape, nothing), InvalidArgument);
    EXPECT_THROW(factorize(StoredStencil<double>({2, 2}, 3, true).view(), nothing),
                 InvalidArgument);
    EXPECT_EQ(factorize(StoredStencil<double>({0, 5}, 1, true).view(), nothing), 0U);
  }
} // namespace mlqs::testing
