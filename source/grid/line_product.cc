#include "grid/line_product.h"

#include "base/parallel.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace mlqs::detail
{
  namespace
  {
    /// Four arrays of n numbers for this thread. The entries at -1 and n are zero, the others any.
    class Scratch
    {
    public:
      explicit Scratch(std::size_t n)
          : stride((n / alignment + 2) * alignment)
      {
        thread_local std::vector<double> memory;
        memory.resize(std::max(memory.size(), 4 * stride + 2 * alignment));
        start = memory.data() + 2 * alignment -
                reinterpret_cast<std::uintptr_t>(memory.data()) / sizeof(double) % alignment;
        for (std::size_t index = 0; index < 4; ++index)
          (*this)[index][-1] = (*this)[index][n] = 0;
      }

      double *operator[](std::size_t index) const { return start + index * stride; }

    private:
      /// The numbers in a cache line. Loads that straddle two take twice as long.
      static constexpr std::size_t alignment = 8;

      std::size_t stride;
      double *start;
    };

    /// Row i of the tridiagonal matrix with these three diagonals of n numbers, times x.
    template <bool magnitudes>
    double row_product(const double *diagonals, const double *x, std::size_t i, std::size_t n)
    {
      const auto term = [](double product) { return magnitudes ? std::abs(product) : product; };
      return term(diagonals[i] * (x - 1)[i]) + term(diagonals[n + i] * x[i]) +
             term(diagonals[2 * n + i] * x[i + 1]);
    }

    /// Calls visit(offset, numbers) for each line around this one: where its couplings stand in
    /// the matrix's line, and its numbers in the vector.
    template <typename Visit>
    void for_each_neighbour(const Grid &grid,
                            std::size_t line,
                            const LineNeighbours &source,
                            const Visit &visit)
    {
      const int reach = grid.dimension == 3 ? 1 : 0;
      for (int dz = -reach; dz <= reach; ++dz)
        for (int dy = -1; dy <= 1; ++dy)
          if (const double *const numbers = source.at(line, dy, dz))
            visit(grid.place(-1, dy, dz) * grid.nx, numbers);
    }

    /// `like_complex` spares half the reads, where the blocks are those of a + i s m.
    template <bool magnitudes, bool like_complex>
    void multiply(const Grid &grid,
                  std::size_t line,
                  const LineBlocks &blocks,
                  const LineNeighbours &source,
                  double *result)
    {
      const std::size_t n = grid.nx;
      const Scratch scratch(n);
      double *const u = scratch[0];
      double *const mu = scratch[1];
      double *const first = scratch[2];
      double *const second = scratch[3];
      bool is_first = true;
      for_each_neighbour(grid, line, source,
                         [&](std::size_t offset, const double *pairs)
                         {
#pragma omp simd
                           for (std::size_t i = 0; i < n; ++i)
                           {
                             u[i] = pairs[2 * i];
                             mu[i] = pairs[2 * i + 1];
                           }
                           const double *const a = blocks.a + offset;
                           const double *const mo = blocks.mo + offset;
                           const double *const at = like_complex ? a : blocks.a_transposed + offset;
                           const double *const mc = like_complex ? mo : blocks.mc + offset;
                           const double s = blocks.s;
#pragma omp simd
                           for (std::size_t i = 0; i < n; ++i)
                           {
                             const double of_state =
                                 row_product<magnitudes>(a, u, i, n) +
                                 (magnitudes ? s : -s) * row_product<magnitudes>(mc, mu, i, n);
                             const double of_adjoint = row_product<magnitudes>(at, mu, i, n) +
                                                       s * row_product<magnitudes>(mo, u, i, n);
                             first[i] = is_first ? of_state : first[i] + of_state;
                             second[i] = is_first ? of_adjoint : second[i] + of_adjoint;
                           }
                           is_first = false;
                         });
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
      {
        result[2 * i] = first[i];
        result[2 * i + 1] = second[i];
      }
    }

    template <bool magnitudes, std::size_t n_fields>
    void add_product(const GridMatrix &matrix,
                     std::size_t line,
                     const LineNeighbours &source,
                     std::size_t field,
                     std::size_t equation,
                     double factor,
                     double *result)
    {
      const std::size_t n = matrix.grid.nx;
      const Scratch scratch(n);
      double *const sums = scratch[3];
      // A line outside the grid has coefficients of zero, so any numbers can stand for it.
      const int reach = matrix.grid.dimension == 3 ? 1 : 0;
      for (int dz = -reach; dz <= reach; ++dz)
      {
        for (int dy = -1; dy <= 1; ++dy)
        {
          const double *const neighbour = source.at(line, dy, dz);
          const double *const numbers = neighbour ? neighbour : source.at(line, 0, 0);
          double *const x = scratch[dy + 1];
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
            x[i] = numbers[n_fields * i + field];
        }
        const double *const diagonals = matrix.line(line) + matrix.grid.place(-1, -1, dz) * n;
        const double *const below = scratch[0];
        const double *const own = scratch[1];
        const double *const above = scratch[2];
        if (dz == -1)
          std::fill_n(sums, n, 0.0);
#pragma omp simd
        for (std::size_t i = 0; i < n; ++i)
          sums[i] = (reach > 0 ? sums[i] : 0) + row_product<magnitudes>(diagonals, below, i, n) +
                    row_product<magnitudes>(diagonals + 3 * n, own, i, n) +
                    row_product<magnitudes>(diagonals + 6 * n, above, i, n);
      }
      // Adding zero to the other field keeps the stores consecutive.
      const double factors[2] = {equation == 0 ? factor : 0, equation == 1 ? factor : 0};
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t each = 0; each < n_fields; ++each)
          result[n_fields * i + each] += factors[each] * sums[i];
    }
  } // namespace

  MLQS_SIMD_CLONES void multiply_blocks(const Grid &grid,
                                        std::size_t line,
                                        const LineBlocks &blocks,
                                        const LineNeighbours &source,
                                        bool magnitudes,
                                        double *result)
  {
    if (magnitudes)
      multiply<true, false>(grid, line, blocks, source, result);
    else if (blocks.a == blocks.a_transposed && blocks.mo == blocks.mc)
      multiply<false, true>(grid, line, blocks, source, result);
    else
      multiply<false, false>(grid, line, blocks, source, result);
  }

  MLQS_SIMD_CLONES void add_field_product(const GridMatrix &matrix,
                                          std::size_t line,
                                          const LineNeighbours &source,
                                          std::size_t field,
                                          std::size_t equation,
                                          std::size_t n_fields,
                                          double factor,
                                          bool magnitudes,
                                          double *result)
  {
    if (matrix.is_zero(line))
      return;
    if (magnitudes && n_fields == 1)
      add_product<true, 1>(matrix, line, source, field, equation, std::abs(factor), result);
    else if (magnitudes)
      add_product<true, 2>(matrix, line, source, field, equation, std::abs(factor), result);
    else if (n_fields == 1)
      add_product<false, 1>(matrix, line, source, field, equation, factor, result);
    else
      add_product<false, 2>(matrix, line, source, field, equation, factor, result);
  }
} // namespace mlqs::detail
