#include "grid/line_loop.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    /// Waking a thread takes about as long as a pass over this many numbers.
    constexpr std::size_t numbers_worth_a_thread = 1 << 15;

    /// Sums are taken over these fixed groups of lines, however the threads share them.
    constexpr std::size_t n_groups = 64;
  } // namespace

  LineLoop::LineLoop(std::size_t n_lines,
                     std::size_t line_size,
                     unsigned int n_threads,
                     const Ranks &ranks)
      : lines{0, n_lines}
      , n_threads(std::min<std::size_t>(n_threads, n_lines * line_size / numbers_worth_a_thread))
      , ranks(ranks)
  {
  }

  void LineLoop::for_each(const std::function<void(std::size_t)> &work) const
  {
    for_each_part(lines, n_threads,
                  [&work](Range part)
                  {
                    for (std::size_t line = part.begin; line < part.end; ++line)
                      work(line);
                  });
  }

  std::valarray<double>
  LineLoop::sum(std::size_t n_sums,
                const std::function<void(std::size_t, std::valarray<double> &)> &work) const
  {
    std::vector<std::valarray<double>> of_groups(n_groups);
    for_each_part({0, n_groups}, n_threads,
                  [&](Range groups)
                  {
                    for (std::size_t group = groups.begin; group < groups.end; ++group)
                    {
                      const Range part = lines.part(group, n_groups);
                      of_groups[group].resize(n_sums);
                      for (std::size_t line = part.begin; line < part.end; ++line)
                        work(line, of_groups[group]);
                    }
                  });
    std::valarray<double> total(n_sums);
    for (const std::valarray<double> &of_group : of_groups)
      total += of_group;
    ranks.sum(&total[0], n_sums);
    return total;
  }

  MLQS_SIMD_CLONES double dot(const double *a, const double *b, std::size_t size)
  {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(32)
    for (std::size_t i = 0; i < size; ++i)
      sum += a[i] * b[i];
    return sum;
  }

  MLQS_SIMD_CLONES void
  add_multiple(double *sum, double factor, const double *term, std::size_t size)
  {
#pragma omp simd
    for (std::size_t i = 0; i < size; ++i)
      sum[i] += factor * term[i];
  }
} // namespace mlqs::detail
