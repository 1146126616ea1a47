#include "grid/pieces.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace mlqs::detail
{
  std::vector<unsigned int> number_pieces(const std::vector<Run> &runs)
  {
    // Each run points to an earlier one of its piece, or to itself. Boost has such sets, but
    // mlqs::core does not depend on it.
    std::vector<std::size_t> parents(runs.size());
    std::iota(parents.begin(), parents.end(), 0);
    const auto root = [&parents](std::size_t run)
    {
      while (parents[run] != run)
        run = parents[run] = parents[parents[run]];
      return run;
    };
    for (std::size_t r = 0; r < runs.size(); ++r)
      for (const auto &[dy, dz] : {std::pair{1, 0}, {-1, 1}, {0, 1}, {1, 1}})
      {
        const std::size_t j = runs[r].j + dy;
        const std::size_t k = runs[r].k + dz;
        const auto ends_before = [&](const Run &other) {
          return std::tie(other.k, other.j, other.along_x.end) <
                 std::tie(k, j, runs[r].along_x.begin);
        };
        for (auto other = std::partition_point(runs.begin(), runs.end(), ends_before);
             other != runs.end() && other->k == k && other->j == j &&
             other->along_x.begin <= runs[r].along_x.end;
             ++other)
        {
          const auto [first, second] = std::minmax({root(r), root(other - runs.begin())});
          parents[second] = first;
        }
      }

    std::vector<unsigned int> numbers(runs.size());
    for (std::size_t r = 0, count = 0; r < runs.size(); ++r)
      numbers[r] = root(r) == r ? count++ : numbers[root(r)];
    return numbers;
  }
} // namespace mlqs::detail
