#pragma once

#include "base/parallel.h"
#include "base/ranks.h"

#include <valarray>

namespace mlqs::detail
{
  /// Runs over the lines of a vector, on as many threads as pay. A line stays in the cache, so
  /// several operations on it cost one pass over memory.
  class LineLoop
  {
  public:
    LineLoop(std::size_t n_lines,
             std::size_t line_size,
             unsigned int n_threads,
             const Ranks &ranks);

    void for_each(const std::function<void(std::size_t line)> &work) const;

    /// work(line, sums) adds to `n_sums` numbers. Returns their totals over all ranks, which do not
    /// depend on the number of threads.
    std::valarray<double>
    sum(std::size_t n_sums,
        const std::function<void(std::size_t line, std::valarray<double> &sums)> &work) const;

  private:
    Range lines;
    unsigned int n_threads;
    const Ranks &ranks;
  };

  double dot(const double *a, const double *b, std::size_t size);

  /// Of two vectors that the ranks share. Collective.
  inline double dot(const Ranks &ranks, const std::vector<double> &a, const std::vector<double> &b)
  {
    return ranks.total(dot(a.data(), b.data(), a.size()));
  }

  /// sum += factor * term
  void add_multiple(double *sum, double factor, const double *term, std::size_t size);
} // namespace mlqs::detail
