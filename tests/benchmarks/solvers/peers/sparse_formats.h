#pragma once

#include <mlqs/factor/stencil_matrix.h>

#include <vector>

namespace mlqs::benchmark
{
  /// The number of couplings between nodes of the grid.
  template <typename Number>
  int count_entries(const StencilMatrix<Number> &matrix)
  {
    return static_cast<int>((3 * matrix.grid.nx - 2) * (3 * matrix.grid.ny - 2) *
                            matrix.components * matrix.components);
  }

  /// Calls `visit(row, column, value)` for each entry, sorted by row and then by column.
  template <typename Number, typename Visitor>
  void for_each_entry(const StencilMatrix<Number> &matrix, const Visitor &visit)
  {
    const int nx = static_cast<int>(matrix.grid.nx);
    const int ny = static_cast<int>(matrix.grid.ny);
    const int components = static_cast<int>(matrix.components);
    std::vector<Number> line(matrix.grid.nx * matrix.row_size());
    for (int j = 0; j < ny; ++j)
    {
      matrix.read_rows(matrix.grid.nx * j, 1, nx, line.data());
      for (int i = 0, node = nx * j; i < nx; ++i, ++node)
        for (int row = 0; row < components; ++row)
          for (int dy = j > 0 ? -1 : 0; dy <= (j + 1 < ny ? 1 : 0); ++dy)
            for (int dx = i > 0 ? -1 : 0; dx <= (i + 1 < nx ? 1 : 0); ++dx)
              for (int column = 0; column < components; ++column)
                visit(node * components + row, (node + dx + nx * dy) * components + column,
                      line[i * matrix.row_size() + matrix.position(dx, dy, row, column)]);
    }
  }

  /// Fills the three arrays of the compressed sparse row format.
  inline void write_compressed_rows(const StencilMatrix<double> &matrix,
                                    int *row_starts,
                                    int *columns,
                                    double *values)
  {
    int count = row_starts[0] = 0;
    for_each_entry(matrix,
                   [&](int row, int column, double value)
                   {
                     columns[count] = column;
                     values[count] = value;
                     row_starts[row + 1] = ++count;
                   });
  }

  /// Appends the nodes of a box in nested dissection order: each half, then the line between.
  inline void dissect(int nx, int left, int right, int bottom, int top, std::vector<int> &order)
  {
    if ((right - left) * (top - bottom) > 4)
    {
      if (right - left > top - bottom)
      {
        const int middle = (left + right) / 2;
        dissect(nx, left, middle, bottom, top, order);
        dissect(nx, middle + 1, right, bottom, top, order);
        left = middle;
        right = middle + 1;
      }
      else
      {
        const int middle = (bottom + top) / 2;
        dissect(nx, left, right, bottom, middle, order);
        dissect(nx, left, right, middle + 1, top, order);
        bottom = middle;
        top = middle + 1;
      }
    }
    for (int j = bottom; j < top; ++j)
      for (int i = left; i < right; ++i)
        order.push_back(i + nx * j);
  }

  /// The order of elimination. A graph partitioner takes longer to find one than a direct solver
  /// takes to factorise, so the peers are told what we know about the grid.
  inline std::vector<int> nested_dissection(const GridShape &grid)
  {
    const int nx = static_cast<int>(grid.nx);
    std::vector<int> order;
    order.reserve(grid.n_nodes());
    dissect(nx, 0, nx, 0, static_cast<int>(grid.ny), order);
    return order;
  }
} // namespace mlqs::benchmark
