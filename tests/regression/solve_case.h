#pragma once

#include "problem/case.h"
#include "problem/solution.h"

#include <string>
#include <vector>

namespace mlqs::testing
{
  /// Entries as for --set, such as "Mesh/Cells = 8". A later one replaces an earlier.
  using Entries = std::vector<std::string>;

  Entries operator+(Entries first, const Entries &second);

  Entries cells(unsigned int n);

  /// The entries apply after the file, if there is one.
  detail::Case read(const Entries &entries, const std::filesystem::path &file = {});

  /// One solution for each beta. Throws unless all converge.
  std::vector<detail::Solution> solve_sweep(const Entries &entries,
                                            const std::filesystem::path &file = {});

  /// The last of them.
  detail::Solution solve_case(const Entries &entries, const std::filesystem::path &file = {});

  /// The control example of Gondzio and Zhlobich (2011).
  Entries paper_example();
} // namespace mlqs::testing
