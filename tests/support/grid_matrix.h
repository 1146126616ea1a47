#pragma once

#include <mlqs/grid_shape.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>

#include <functional>

namespace mlqs::testing
{
  /// A sparse matrix that couples each node of a grid to those at most `reach` away in x and y.
  struct GridMatrix
  {
    /// The entry in the row of `node` for its neighbour at (dx, dy).
    using Coefficient = std::function<double(std::size_t node, int dx, int dy)>;

    GridMatrix(const GridShape &grid, const Coefficient &coefficient, int reach = 1)
    {
      const auto for_each_entry = [&](const auto &visit)
      {
        for (std::size_t node = 0; node < grid.n_nodes(); ++node)
          for (int dy = -reach; dy <= reach; ++dy)
            for (int dx = -reach; dx <= reach; ++dx)
              if (const std::size_t i = node % grid.nx + dx, j = node / grid.nx + dy;
                  i < grid.nx && j < grid.ny)
                visit(node, i + grid.nx * j, coefficient(node, dx, dy));
      };
      dealii::DynamicSparsityPattern entries(grid.n_nodes());
      for_each_entry([&](auto row, auto column, double) { entries.add(row, column); });
      pattern.copy_from(entries);
      matrix.reinit(pattern);
      for_each_entry([&](auto row, auto column, double value) { matrix.set(row, column, value); });
    }

    dealii::SparsityPattern pattern;
    dealii::SparseMatrix<double> matrix;
  };
} // namespace mlqs::testing
