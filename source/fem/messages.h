#pragma once

#include "base/text.h"
#include "problem/case.h"

// How computed values appear in messages.
namespace mlqs::detail
{
  inline std::string describe(double value)
  {
    return to_text(value, 6);
  }

  inline std::string describe(const Coordinates &point)
  {
    return "(x, y) = (" + describe(point[0]) + ", " + describe(point[1]) + ")";
  }
} // namespace mlqs::detail
