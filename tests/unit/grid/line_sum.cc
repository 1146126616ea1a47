// Products with matrices whose stencils repeat along a line, against sums over their entries.
#include "grid/line_sum.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace mlqs::detail
{
  namespace
  {
    /// Each node repeats the stencil of the node before, but for one entry now and then.
    void fill_with_runs(GridMatrix &matrix, std::mt19937 &random)
    {
      const Grid &grid = matrix.grid;
      std::uniform_real_distribution<double> number(-1, 1);
      GridMatrix::Writer writer(matrix, grid.n_lines());
      std::vector<double> stencil(grid.stencil_size(), 0.5);
      std::vector<double> entries(matrix.line_size());
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        for (std::size_t i = 0; i < grid.nx; ++i)
        {
          if (random() % 30 == 0)
            stencil[random() % stencil.size()] = number(random);
          for (std::size_t place = 0; place < stencil.size(); ++place)
          {
            const std::size_t k = line / grid.ny + (grid.dimension == 3 ? place / 9 - 1 : 0);
            const bool is_inside = i + place % 3 - 1 < grid.nx &&
                                   line % grid.ny + place / 3 % 3 - 1 < grid.ny && k < grid.nz;
            entries[place * grid.nx + i] = is_inside ? stencil[place] : 0;
          }
        }
        writer.write(line, entries.data());
      }
    }

    TEST(LineSum, EqualsTheSumOverTheEntries)
    {
      std::mt19937 random(1);
      std::size_t n_runs = 0;
      for (const Grid &grid :
           {Grid({1, 3}), Grid({64, 5}), Grid({131, 4}), Grid({77, 3}, 3, {0, 3})})
        for (const bool magnitudes : {false, true})
        {
          GridMatrix matrix(grid, false);
          fill_with_runs(matrix, random);
          std::vector<double> pairs(2 * grid.n_nodes());
          for (double &value : pairs)
            value = std::uniform_real_distribution<double>(-1, 1)(random);
          LineNeighbours source(grid, 2);
          source.look_at(pairs.data());

          std::vector<double> result(pairs.size(), 1);
          for (std::size_t line = 0; line < grid.n_lines(); ++line)
          {
            n_runs += matrix.even_runs(line).size();
            LineSum sum(grid, line, 2, magnitudes);
            sum.add(source, 1, {{&matrix, 0, -3}, {nullptr, 1, 1}});
            sum.write(&result[2 * line * grid.nx], &result[2 * line * grid.nx], 0.5);
          }
          for (std::size_t node = 0; node < grid.n_nodes(); ++node)
          {
            double expected = 1;
            matrix.for_each_in_row(node,
                                   [&](std::size_t column, double value)
                                   {
                                     const double term = -1.5 * value * pairs[2 * column + 1];
                                     expected += magnitudes ? std::abs(term) : term;
                                   });
            ASSERT_NEAR(result[2 * node], expected, 1e-13) << grid.nx << ", node " << node;
            ASSERT_EQ(result[2 * node + 1], 1);
          }
        }
      EXPECT_GT(n_runs, 20U);
    }
  } // namespace
} // namespace mlqs::detail
