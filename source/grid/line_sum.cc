#include "grid/line_sum.h"

#include "base/parallel.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using ThreeLines = std::array<double *, 3>;

    /// sum += factor times the product of some nodes' nine-point stencils with three lines.
    template <bool magnitudes, typename Coefficient>
    void add_stencils(
        Range nodes, const Coefficient &coefficient, ThreeLines lines, double factor, double *sum)
    {
#pragma omp simd
      for (std::size_t i = nodes.begin; i < nodes.end; ++i)
      {
        const auto term = [&](std::size_t place)
        {
          const double product = coefficient(place, i) * (lines[place / 3] - 1)[i + place % 3];
          return magnitudes ? std::abs(product) : product;
        };
        // Three short sums do not wait for each other.
        sum[i] += factor * ((term(0) + term(1) + term(2)) + (term(3) + term(4) + term(5)) +
                            (term(6) + term(7) + term(8)));
      }
    }

    /// `coefficients` has nine arrays of n numbers. On an even run, one stencil is read of them.
    template <bool magnitudes>
    void add_plane(const double *coefficients,
                   const std::vector<Range> &even_runs,
                   std::size_t n,
                   const ThreeLines &lines,
                   double factor,
                   double *sum)
    {
      const auto of_node = [=](std::size_t place, std::size_t i)
      { return coefficients[place * n + i]; };
      std::size_t done = 0;
      for (const Range run : even_runs)
      {
        add_stencils<magnitudes>({done, run.begin}, of_node, lines, factor, sum);
        std::array<double, 9> stencil{};
        for (std::size_t place = 0; place < 9; ++place)
          stencil[place] = of_node(place, run.begin);
        add_stencils<magnitudes>(
            run, [&stencil](std::size_t place, std::size_t) { return stencil[place]; }, lines,
            factor, sum);
        done = run.end;
      }
      add_stencils<magnitudes>({done, n}, of_node, lines, factor, sum);
    }

    MLQS_SIMD_CLONES void add_plane(const GridMatrix &matrix,
                                    std::size_t line,
                                    int dz,
                                    const ThreeLines &lines,
                                    double factor,
                                    bool magnitudes,
                                    double *sum)
    {
      const std::size_t n = matrix.grid.nx;
      const double *const coefficients = matrix.line(line) + matrix.grid.place(-1, -1, dz) * n;
      if (magnitudes)
        add_plane<true>(coefficients, matrix.even_runs(line), n, lines, std::abs(factor), sum);
      else
        add_plane<false>(coefficients, matrix.even_runs(line), n, lines, factor, sum);
    }

    MLQS_SIMD_CLONES void
    copy_from_pairs(const double *pairs, std::size_t field, std::size_t n, double *result)
    {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
      {
        const double first = pairs[2 * i];
        const double second = pairs[2 * i + 1];
        result[i] = field == 0 ? first : second;
      }
    }

    template <std::size_t n_fields>
    void interleave(std::array<double *, 2> sums,
                    std::size_t n,
                    const double *start,
                    double factor,
                    double *result)
    {
      const auto write = [=](const auto &start_at)
      {
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          for (std::size_t field = 0; field < n_fields; ++field)
            result[n_fields * i + field] = start_at(n_fields * i + field) + factor * sums[field][i];
      };
      if (start)
        write([start](std::size_t i) { return start[i]; });
      else
        write([](std::size_t) { return 0.; });
    }

    MLQS_SIMD_CLONES void interleave(const std::array<double *, 2> &sums,
                                     std::size_t n_fields,
                                     std::size_t n,
                                     const double *start,
                                     double factor,
                                     double *result)
    {
      if (n_fields == 1)
        interleave<1>(sums, n, start, factor, result);
      else
        interleave<2>(sums, n, start, factor, result);
    }
  } // namespace

  LineSum::LineSum(const Grid &grid, std::size_t line, std::size_t n_fields, bool magnitudes)
      : grid(grid)
      , line(line)
      , n_fields(n_fields)
      , magnitudes(magnitudes)
      , stride((grid.nx / alignment + 2) * alignment)
      , memory(alignment + 5 * stride)
  {
    double *const start = memory.data() + alignment;
    for (std::size_t index = 0; index < 3; ++index)
    {
      lines[index] = start + index * stride;
      lines[index][-1] = lines[index][grid.nx] = 0;
    }
    sums = {start + 3 * stride, start + 4 * stride};
    std::fill_n(sums[0], n_fields * stride, 0.);
  }

  void
  LineSum::add(const LineNeighbours &source, std::size_t field, std::initializer_list<Term> terms)
  {
    const int reach = grid.dimension == 3 ? 1 : 0;
    for (int dz = -reach; dz <= reach; ++dz)
    {
      if (!source.at(line, 0, dz))
        continue;
      for (int dy = -1; dy <= 1; ++dy)
        if (const double *const numbers = source.at(line, dy, dz); !numbers)
          std::fill_n(lines[dy + 1], grid.nx, 0.);
        else if (n_fields == 1)
          std::copy_n(numbers, grid.nx, lines[dy + 1]);
        else
          copy_from_pairs(numbers, field, grid.nx, lines[dy + 1]);
      for (const auto &[matrix, equation, factor] : terms)
        if (matrix && !matrix->is_zero(line))
          add_plane(*matrix, line, dz, lines, factor, magnitudes, sums[equation]);
    }
  }

  void LineSum::write(double *result, const double *start, double factor) const
  {
    interleave(sums, n_fields, grid.nx, start, factor, result);
  }
} // namespace mlqs::detail
