#pragma once

#include "problem/case.h"

namespace mlqs::detail
{
  /// Those of each amplitude in each step. An absent one is infinite.
  struct AmplitudeBounds
  {
    /// Throws InputError if they cross.
    explicit AmplitudeBounds(const Case &problem);

    std::vector<double> lower;
    std::vector<double> upper;
  };

  /// " at t = 1" for an index into those, or "" in a steady case.
  std::string time_of_amplitude(const Case &problem, std::size_t index);
} // namespace mlqs::detail
