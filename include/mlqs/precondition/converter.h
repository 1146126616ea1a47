#pragma once

#include <mlqs/qs/construction.h>

#include <deal.II/lac/sparse_matrix.h>

#include <string>

namespace mlqs
{
  /**
   * The two-level quasiseparable form of a matrix that is block banded on `grid`, in linear time.
   * Its coefficients may vary from node to node. qs::from_sparse() describes the last two
   * arguments.
   *
   * @throws ShapeMismatch if the matrix does not have one row and one column for each node.
   * @throws StructureMismatch naming an entry that couples distant nodes, as happens when the
   *   unknowns are not numbered line by line.
   */
  inline qs::Quasiseparable<double, 2>
  to_quasiseparable(const ::dealii::SparseMatrix<double> &matrix,
                    const GridShape &grid,
                    std::size_t block_size = 1,
                    std::size_t max_bandwidth = 0)
  {
    if (matrix.empty() || matrix.m() != grid.n_nodes() || matrix.n() != grid.n_nodes())
      throw ShapeMismatch("A grid of " + std::to_string(grid.nx) + " x " + std::to_string(grid.ny) +
                          " nodes needs a square matrix with " + std::to_string(grid.n_nodes()) +
                          " rows, but the matrix is " +
                          (matrix.empty()
                               ? "empty"
                               : std::to_string(matrix.m()) + " x " + std::to_string(matrix.n())) +
                          ".");

    const auto read_row = [&matrix](std::size_t row, qs::SparseRow<double> &entries)
    {
      for (auto entry = matrix.begin(row), end = matrix.end(row); entry != end; ++entry)
        entries.emplace_back(entry->column(), entry->value());
    };
    return qs::from_sparse<double>(grid, read_row, block_size, max_bandwidth);
  }
} // namespace mlqs
