#pragma once

#include "problem/formula.h"

#include <vector>

namespace mlqs::detail
{
  /// Values measured on a tensor grid.
  struct MeasuredField
  {
    std::vector<double> x;      ///< Increasing.
    std::vector<double> y;      ///< Increasing.
    std::vector<double> values; ///< x fastest; complete and finite.
    Origin origin;
  };
} // namespace mlqs::detail
