#pragma once

#include "base/memory.h"
#include "grid/grid.h"
#include "grid/stencil_algebra.h"

#include <list>
#include <mutex>

namespace mlqs::detail
{
  /**
   * A matrix that couples each node of a grid to its 8 or 26 neighbours, stored line by line.
   *
   * A line has an array of nx coefficients for each Grid::place(); those towards nodes outside the
   * grid are zero. Equal neighbouring lines share their storage, so that a matrix with constant or
   * layered coefficients takes no memory to speak of and stays in the cache. deal.II's SparseMatrix
   * can do neither that nor SIMD products.
   */
  class GridMatrix
  {
  public:
    /// Fills lines in. Each thread needs a writer of its own, and writes other lines.
    class Writer
    {
    public:
      /// Memory is reserved for `n_lines` different lines at a time.
      Writer(GridMatrix &matrix, std::size_t n_lines);

      /// Copies the coefficients, unless this writer has just given them to a line nearby.
      void write(std::size_t line, const double *coefficients);

      /// Gives a line the coefficients of one that this writer has written.
      void repeat(std::size_t line, std::size_t earlier_line);

    private:
      GridMatrix &matrix;
      Arena *storage;
      /// The latest run of consecutive lines that this writer has filled.
      Range written;
    };

    /// The zero matrix. `symmetric` is a promise about what will be written.
    GridMatrix(const Grid &grid, bool symmetric);

    const Grid grid;
    bool symmetric;

    /// The numbers in a line.
    std::size_t line_size() const { return grid.stencil_size() * grid.nx; }

    /// The coefficient of node i towards a place is at [place * nx + i].
    const double *line(std::size_t index) const { return lines[index]; }

    /// Stretches of a line on which all nodes have the same stencil. Short ones are left out.
    const std::vector<Range> &even_runs(std::size_t index) const { return runs[index]; }

    bool is_zero(std::size_t index) const { return lines[index] == zeros.data(); }

    /// Collective.
    bool is_zero() const;

    /// Compares the entries, up to the round-off of assembly. Collective.
    bool is_nearly_symmetric() const;

    double diagonal(std::size_t node) const
    {
      return lines[node / grid.nx][grid.place(0, 0) * grid.nx + node % grid.nx];
    }

    /// Calls visit(column, value) for the entries of a row that are not zero, in increasing order.
    /// For one rank.
    template <typename Visit>
    void for_each_in_row(std::size_t node, const Visit &visit) const
    {
      const std::size_t first = node - 1 - grid.nx - (grid.dimension == 3 ? grid.nx * grid.ny : 0);
      for (std::size_t place = 0; place < grid.stencil_size(); ++place)
        if (const double value = lines[node / grid.nx][place * grid.nx + node % grid.nx];
            value != 0)
          visit(first + place % 3 + grid.nx * (place / 3 % 3 + grid.ny * (place / 9)), value);
    }

    /// result += factor * matrix * source, for two different vectors. Collective.
    void vmult_add(double *result,
                   const double *source,
                   double factor = 1,
                   unsigned int n_threads = 1) const;

    /// result = matrix * source. Collective.
    void vmult(double *result, const double *source, unsigned int n_threads = 1) const;

    /// Is computed at the first call, which is collective, and then kept.
    const GridMatrix &transposed() const;

    /// A view of the block that couples an own plane to the plane `dz` further on.
    RealStencil stencil(std::size_t plane = 0, int dz = 0) const;

    std::size_t memory_consumption() const;

  private:
    std::unique_ptr<GridMatrix> transpose() const;

    std::vector<double> zeros;
    std::vector<const double *> lines;
    std::vector<std::vector<Range>> runs;
    std::list<Arena> arenas;
    std::mutex arenas_mutex;
    mutable std::once_flag transposing;
    mutable std::unique_ptr<GridMatrix> kept_transpose;
  };

  using SharedMatrix = std::shared_ptr<const GridMatrix>;

  /// a_factor * a + b_factor * b.
  SharedMatrix combine(double a_factor, const GridMatrix &a, double b_factor, const GridMatrix &b);
} // namespace mlqs::detail
