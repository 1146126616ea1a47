#pragma once

#include <mlqs/grid_shape.h>

#include <cstddef>
#include <functional>

namespace mlqs
{
  /**
   * A view of a matrix that couples each node of a grid to itself and its eight neighbours: block
   * tridiagonal with tridiagonal blocks. The factorisation reads it one line at a time, so no
   * copy of the matrix is made. The unknowns of a node are adjacent in a vector.
   */
  template <typename Number>
  struct StencilMatrix
  {
    GridShape grid;

    /// Unknowns per node: 1 or 2.
    unsigned int components = 1;

    /// Promises that the matrix equals its transpose (not its conjugate transpose), which halves
    /// the work and the memory.
    bool symmetric = false;

    /**
     * Writes the rows of the nodes `first`, `first + stride`, ... (`count` of them) to
     * `coefficients`, `row_size()` numbers a node, in the order of `position()`. Neighbours outside
     * the grid get zero. Two threads may call it at once.
     */
    std::function<void(
        std::size_t first, std::size_t stride, std::size_t count, Number *coefficients)>
        read_rows;

    std::size_t size() const { return grid.n_nodes() * components; }

    unsigned int row_size() const { return 9 * components * components; }

    /// Where a node's unknown `row` meets unknown `column` of its neighbour at (dx, dy).
    unsigned int position(int dx, int dy, unsigned int row = 0, unsigned int column = 0) const
    {
      return (static_cast<unsigned int>(3 * dy + dx + 4) * components + row) * components + column;
    }
  };
} // namespace mlqs
