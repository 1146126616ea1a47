#pragma once

#include "grid/grid_matrix.h"

#include <algorithm>
#include <vector>

namespace mlqs::benchmark
{
  /// What a peer inverts: a sum of multiples of assembled matrices, with one or two unknowns a
  /// node. It is a view, which is combined line by line as it is read.
  template <typename Number>
  struct PeerMatrix
  {
    struct Term
    {
      const detail::GridMatrix *matrix;
      Number factor = 1;
      /// Its place in a node's block, row by row.
      unsigned int block = 0;
    };

    std::vector<Term> terms;
    unsigned int components;
    bool symmetric;

    const detail::Grid &grid() const { return terms[0].matrix->grid; }
    int size() const { return static_cast<int>(grid().n_nodes() * components); }

    /// At least the number of entries.
    int capacity() const { return size() * static_cast<int>(grid().stencil_size() * components); }

    /// The coefficient of node i is at [(place * components^2 + block) * nx + i].
    const Number *line(std::size_t index, std::vector<Number> &scratch) const
    {
      if constexpr (std::is_same_v<Number, double>)
        if (terms.size() == 1 && terms[0].factor == 1)
          return terms[0].matrix->line(index);
      const std::size_t nx = grid().nx;
      const std::size_t blocks = std::size_t(components) * components;
      scratch.assign(grid().stencil_size() * blocks * nx, 0);
      for (const auto &[matrix, factor, block] : terms)
        for (std::size_t place = 0; place < grid().stencil_size(); ++place)
        {
          const double *const source = matrix->line(index) + place * nx;
          Number *const target = &scratch[(place * blocks + block) * nx];
          for (std::size_t i = 0; i < nx; ++i)
            target[i] += factor * source[i];
        }
      return scratch.data();
    }

    /// Calls `visit(row, column, value)` for the diagonal and every other entry that is not zero,
    /// sorted by row and then by column. For one rank.
    template <typename Visitor>
    void for_each_entry(const Visitor &visit) const
    {
      const int c = static_cast<int>(components);
      const int nx = static_cast<int>(grid().nx);
      const int ny = static_cast<int>(grid().ny);
      const int n_places = static_cast<int>(grid().stencil_size());
      int offsets[27];
      for (int place = 0; place < n_places; ++place)
        offsets[place] = place % 3 - 1 + nx * (place / 3 % 3 - 1) +
                         (n_places > 9 ? nx * ny * (place / 9 - 1) : 0);

      std::vector<Number> scratch;
      for (int index = 0, node = 0; index < static_cast<int>(grid().n_lines()); ++index)
      {
        const Number *const values = line(index, scratch);
        for (int i = 0; i < nx; ++i, ++node)
          for (int p = 0; p < c; ++p)
            for (int place = 0; place < n_places; ++place)
              for (int q = 0; q < c; ++q)
                if (const Number value = values[((place * c + p) * c + q) * nx + i];
                    value != Number(0) || (2 * place + 1 == n_places && p == q))
                  visit(node * c + p, (node + offsets[place]) * c + q, value);
      }
    }

    /// Fills the three arrays of the compressed sparse row format, and returns their length.
    int write_compressed_rows(int *row_starts,
                              int *columns,
                              Number *values,
                              bool lower_only = false) const
    {
      int count = row_starts[0] = 0;
      for_each_entry(
          [&](int row, int column, Number value)
          {
            if (lower_only && column > row)
              return;
            columns[count] = column;
            values[count] = value;
            row_starts[row + 1] = ++count;
          });
      return count;
    }
  };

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

  /// The order of elimination in two dimensions. A graph partitioner takes longer to find one than
  /// a direct solver takes to factorise, so the peers are told what we know about the grid.
  inline std::vector<int> nested_dissection(const detail::Grid &grid)
  {
    const int nx = static_cast<int>(grid.nx);
    std::vector<int> order;
    order.reserve(grid.n_nodes());
    dissect(nx, 0, nx, 0, static_cast<int>(grid.ny), order);
    return order;
  }
} // namespace mlqs::benchmark
