#pragma once

#include "base/memory.h"

namespace mlqs::detail
{
  /// Shares among the threads the cost of fresh pages, which exceeds that of filling them.
  inline std::vector<double> zeros(std::size_t size, unsigned int n_threads)
  {
    std::vector<double> values;
    values.reserve(size);
    fault_in(values.data(), size * sizeof(double), n_threads);
    values.resize(size);
    return values;
  }
} // namespace mlqs::detail
