#include <mlqs/precondition/converter.h>

#include "support/grid_matrix.h"

#include <gtest/gtest.h>

#include <cmath>

namespace mlqs::testing
{
  namespace
  {
    double irregular(std::size_t node, int dx, int dy)
    {
      return std::sin(1 + 0.7 * static_cast<double>(node) + 3 * dx + 11 * dy);
    }
  } // namespace

  TEST(Converter, KeepsEveryEntry)
  {
    for (const GridShape grid : {GridShape{1, 1}, {1, 7}, {7, 1}, {2, 9}, {11, 6}})
      for (const int reach : {0, 1, 2})
        for (const std::size_t block_size : {1, 4, 32})
        {
          const GridMatrix sparse(grid, irregular, reach);
          const auto converted = to_quasiseparable(sparse.matrix, grid, block_size);
          EXPECT_EQ(converted.lower_order(), std::min<std::size_t>(reach, grid.ny - 1));
          EXPECT_LE(converted.innermost_order(), static_cast<std::size_t>(reach));

          const auto dense = to_dense(converted);
          for (unsigned int j = 0; j < grid.n_nodes(); ++j)
            for (unsigned int i = 0; i < grid.n_nodes(); ++i)
              ASSERT_EQ(dense(i, j), sparse.matrix.el(i, j));
        }
  }

  TEST(Converter, NamesTheEntryThatDoesNotFitAndTheCause)
  {
    // Numbered along y, where the grid says x.
    const GridMatrix sparse({6, 20}, irregular);
    try
    {
      to_quasiseparable(sparse.matrix, {20, 6});
      FAIL() << "The matrix was accepted.";
    }
    catch (const StructureMismatch &failure)
    {
      const std::string message = failure.what();
      EXPECT_EQ(message.find("Entry (13, 20) of the matrix couples the nodes (13, 0) and (0, 1)"),
                0U)
          << message;
      EXPECT_NE(message.find("numbering"), std::string::npos);
    }
  }

  TEST(Converter, RefusesAMatrixOfAnotherSize)
  {
    EXPECT_THROW(to_quasiseparable(GridMatrix({3, 3}, irregular).matrix, {3, 4}), ShapeMismatch);
    EXPECT_THROW(to_quasiseparable(dealii::SparseMatrix<double>(), {3, 4}), ShapeMismatch);
  }
} // namespace mlqs::testing
