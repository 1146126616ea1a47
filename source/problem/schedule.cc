#include "problem/schedule.h"

#include <algorithm>

namespace mlqs::detail
{
  std::vector<double> Schedule::means(double from, double to) const
  {
    std::vector<double> result(amplitudes.front().size());
    std::size_t k = std::upper_bound(ends.begin(), ends.end() - 1, from) - ends.begin();
    for (double start = from; start < to; ++k)
    {
      const double end = k + 1 < ends.size() ? std::min(ends[k], to) : to;
      for (std::size_t j = 0; j < result.size(); ++j)
        result[j] += (end - start) / (to - from) * amplitudes[k][j];
      start = end;
    }
    return result;
  }
} // namespace mlqs::detail
