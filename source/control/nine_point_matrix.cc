#include "control/nine_point_matrix.h"

#include "control/line_loop.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    template <bool transposed>
    LinearMap product_with(const NinePointMatrix &matrix, unsigned int n_threads)
    {
      return [matrix, n_threads](const double *source, double *result)
      {
        const auto multiply = [=, values = matrix.values](std::size_t node, const auto &row)
        {
          double sum = 0;
          row([&](int, std::size_t column, std::size_t entry, std::size_t mirrored)
              { sum += values[transposed ? mirrored : entry] * source[column]; });
          result[node] = sum;
        };
        const NinePointPattern pattern(matrix.grid);
        LineLoop(matrix.grid, n_threads)
            .for_each([&](std::size_t j) { pattern.for_each_row(j, 0, matrix.grid.nx, multiply); });
      };
    }
  } // namespace

  bool NinePointMatrix::is_zero() const
  {
    return std::all_of(values, values + NinePointPattern(grid).n_entries(),
                       [](double value) { return value == 0; });
  }

  RealStencil NinePointMatrix::stencil() const
  {
    const auto read_rows = [grid = grid, values = values](std::size_t first, std::size_t stride,
                                                          std::size_t count, double *rows)
    {
      const NinePointPattern pattern(grid);
      while (count > 0)
      {
        const std::size_t i = first % grid.nx;
        const std::size_t run = stride == 1 ? std::min(count, grid.nx - i) : 1;
        pattern.for_each_row(first / grid.nx, i, i + run,
                             [=](std::size_t node, const auto &row)
                             {
                               double *const stencil = rows + 9 * (node - first);
                               std::fill_n(stencil, 9, 0.0);
                               row([=](int place, std::size_t, std::size_t entry, std::size_t)
                                   { stencil[place] = streamed(values, entry, place); });
                             });
        first += run * stride;
        rows += 9 * run;
        count -= run;
      }
    };
    return {grid, 1, symmetric, read_rows};
  }

  LinearMap NinePointMatrix::product(unsigned int n_threads) const
  {
    return product_with<false>(*this, n_threads);
  }

  LinearMap NinePointMatrix::transposed_product(unsigned int n_threads) const
  {
    return product_with<true>(*this, n_threads);
  }
} // namespace mlqs::detail
