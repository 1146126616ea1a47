#pragma once

#include <mlqs/grid_shape.h>

#include "factor/execution.h"

#include <array>
#include <valarray>

namespace mlqs::detail
{
  /// Runs over the lines of a grid in two halves, side by side if that is allowed and pays. A line
  /// stays in the cache, so several operations on it cost one pass over memory.
  class LineLoop
  {
  public:
    LineLoop(const GridShape &grid, unsigned int n_threads)
        : bounds{0, grid.ny / 2, grid.ny}
        , two_threads(n_threads > 1 && grid.n_nodes() >= 50000)
    {
    }

    template <typename Work>
    void for_each(const Work &work) const
    {
      sum(0, [&work](std::size_t line, std::valarray<double> &) { work(line); });
    }

    /// work(line, sums) adds to `n_sums` numbers. The result does not depend on the threads.
    template <typename Work>
    std::valarray<double> sum(std::size_t n_sums, const Work &work) const
    {
      std::array<std::valarray<double>, 2> results;
      for_both_halves(two_threads,
                      [&](int half)
                      {
                        std::valarray<double> sums(n_sums);
                        for (std::size_t line = bounds[half]; line < bounds[half + 1]; ++line)
                          work(line, sums);
                        results[half] = std::move(sums);
                      });
      return results[0] + results[1];
    }

  private:
    std::array<std::size_t, 3> bounds;
    bool two_threads;
  };

  inline double dot(const double *a, const double *b, std::size_t size)
  {
    // Independent sums, which the compiler turns into SIMD.
    std::array<double, 8> sums{};
    std::size_t i = 0;
    for (; i + sums.size() <= size; i += sums.size())
#pragma GCC unroll 8
      for (std::size_t j = 0; j < sums.size(); ++j)
        sums[j] += a[i + j] * b[i + j];
    double total = 0;
    for (; i < size; ++i)
      total += a[i] * b[i];
    for (const double sum : sums)
      total += sum;
    return total;
  }

  inline void add_multiple(double *sum, double factor, const double *term, std::size_t size)
  {
    for (std::size_t i = 0; i < size; ++i)
      sum[i] += factor * term[i];
  }
} // namespace mlqs::detail
