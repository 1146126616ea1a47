#pragma once

#include "precondition/approximate_inverse.h"

namespace mlqs::detail
{
  /**
   * Where deal.II stores the entries of a full nine-point pattern: row after row, the diagonal
   * first and the others by column. Computing this spares the traffic of the column indices.
   */
  class NinePointPattern
  {
  public:
    explicit NinePointPattern(const GridShape &grid)
        : nx(grid.nx)
        , ny(grid.ny)
    {
    }

    std::size_t n_entries() const { return nx * ny == 0 ? 0 : (3 * nx - 2) * (3 * ny - 2); }

    /**
     * Calls visit(node, row) for the nodes `begin` to `end` of grid line j. Then row(f) calls
     * f(place, column, entry, mirrored) for each entry of that row: `place` is its position in the
     * stencil, `entry` its index among the values and `mirrored` that of the transposed entry.
     */
    template <typename Visit>
    [[gnu::flatten]] void
    for_each_row(std::size_t j, std::size_t begin, std::size_t end, Visit visit) const
    {
      std::size_t i = begin;
      if (j >= 2 && j + 2 < ny && nx > 4)
      {
        for (; i < std::min<std::size_t>(2, end); ++i)
          visit(i + nx * j, [&](const auto &f) { row_near_edge(i, j, f); });
        for (std::size_t start = row_start(i, j); i < std::min(nx - 2, end); ++i, start += 9)
          visit(i + nx * j, [&](const auto &f) { inner_row(i + nx * j, start, f); });
      }
      for (; i < end; ++i)
        visit(i + nx * j, [&](const auto &f) { row_near_edge(i, j, f); });
    }

    std::size_t row_start(std::size_t i, std::size_t j) const
    {
      return reach_before(j) * (3 * nx - 2) + reach(j, ny) * reach_before(i);
    }

  private:
    /// How many nodes of a line of n the k-th couples to, and the sum of that over those before.
    static std::size_t reach(std::size_t k, std::size_t n) { return 1 + (k > 0) + (k + 1 < n); }
    static std::size_t reach_before(std::size_t k) { return k == 0 ? 0 : 3 * k - 1; }

    static std::size_t diagonal_first(std::size_t rank, std::size_t diagonal_rank)
    {
      return rank == diagonal_rank ? 0 : rank + (rank < diagonal_rank);
    }

    std::size_t entry(std::size_t i, std::size_t j, int dx, int dy) const
    {
      const std::size_t diagonal_rank = (j > 0) * reach(i, nx) + (i > 0);
      return row_start(i, j) +
             diagonal_first(diagonal_rank + dy * reach(i, nx) + dx, diagonal_rank);
    }

    template <typename F>
    void row_near_edge(std::size_t i, std::size_t j, const F &f) const
    {
      for (int place = 0; place < 9; ++place)
        if (const int dx = place % 3 - 1, dy = place / 3 - 1; i + dx < nx && j + dy < ny)
          f(place, i + dx + nx * (j + dy), entry(i, j, dx, dy), entry(i + dx, j + dy, -dx, -dy));
    }

    /// This row and those of all its neighbours have nine entries.
    template <typename F>
    void inner_row(std::size_t node, std::size_t start, const F &f) const
    {
#pragma GCC unroll 9
      for (int place = 0; place < 9; ++place)
      {
        const int dx = place % 3 - 1;
        const int dy = place / 3 - 1;
        f(place, node + dx + nx * dy, start + diagonal_first(place, 4),
          start + std::size_t(9) * dx + 3 * (3 * nx - 2) * dy + diagonal_first(8 - place, 4));
      }
    }

    std::size_t nx;
    std::size_t ny;
  };

  /// values[entry], for the given place in a row's stencil. It also asks for the values some rows
  /// on, as the processor alone does not keep memory busy beside this much arithmetic.
  inline double streamed(const double *values, std::size_t entry, int place)
  {
    if (place == 0 || place == 5)
      __builtin_prefetch(values + entry + 384);
    return values[entry];
  }

  /// A view of the values of a matrix with that pattern. So are the objects that it returns.
  struct NinePointMatrix
  {
    GridShape grid;
    const double *values = nullptr;
    bool symmetric = true;

    double diagonal(std::size_t i, std::size_t j) const
    {
      return values[NinePointPattern(grid).row_start(i, j)];
    }

    bool is_zero() const;

    RealStencil stencil() const;
    LinearMap product(unsigned int n_threads) const;
    LinearMap transposed_product(unsigned int n_threads) const;
  };
} // namespace mlqs::detail
