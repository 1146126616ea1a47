#pragma once

#include <mlqs/grid_shape.h>

#include <cstddef>
#include <functional>

namespace mlqs
{
  /// A view of a matrix that couples each node of a grid to itself and its 26 neighbours.
  struct StencilMatrix3D
  {
    GridShape3D grid;

    /// Promises that the matrix equals its transpose, which halves the work and the memory.
    bool symmetric = false;

    /**
     * Writes the rows of the `count` nodes from `first` on, which lie on one line along x, to
     * `coefficients`: `row_size()` numbers a node, in the order of `position()`. They hold zeros
     * beforehand, and those towards neighbours outside the grid are ignored. With more than one
     * thread, several may call it at once.
     */
    std::function<void(std::size_t first, std::size_t count, double *coefficients)> read_rows;

    std::size_t size() const { return grid.n_nodes(); }

    static constexpr unsigned int row_size() { return 27; }

    /// Where a row has its neighbour at (dx, dy, dz).
    static constexpr unsigned int position(int dx, int dy, int dz)
    {
      return static_cast<unsigned int>(13 + dx + 3 * dy + 9 * dz);
    }
  };
} // namespace mlqs
