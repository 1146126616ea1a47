#pragma once

#include "input/data/csv_samples.h"

#include <cmath>

namespace mlqs::detail
{
  /// The numbers that loggers and archives write for "no reading".
  inline bool is_fill_code(double value)
  {
    const double size = std::abs(value);
    if (size < 999)
      return false;
    // Overload and NaN in SCPI, netCDF's fill value, and the largest float, however rounded.
    for (const double code : {9.9e37, 9.91e37, 9.96921e36, 3.40282e38})
      if (std::abs(size / code - 1) < 1e-3)
        return true;
    for (const double code : {9999., 9999.9, 9999.99, 9999.999, 99999., 999999., 1e20, 1e30})
      if (size == code)
        return true;
    return value == -999 || value == -999.9 || value == -999.99 || value == -6999 || value == -7999;
  }

  /// Such a code is a true reading if the others come within a factor of two of it.
  class FillValues
  {
  public:
    explicit FillValues(const std::vector<Sample> &rows)
    {
      for (const Sample &sample : rows)
        if (!is_fill_code(sample.value))
        {
          least = std::fmin(least, sample.value);
          largest = std::fmax(largest, sample.value);
        }
    }

    bool has(double value) const
    {
      return (value < 2 * least || value > 2 * largest) && is_fill_code(value);
    }

  private:
    double least = 0;
    double largest = 0;
  };
} // namespace mlqs::detail
