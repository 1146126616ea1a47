#pragma once

#include <optional>
#include <string>
#include <string_view>

// The units of length and time that data files name.
namespace mlqs::detail
{
  /// The units in which a case is written.
  struct Units
  {
    /// Without the entry Units they are not known, and nothing is converted.
    bool are_given = false;
    double metres = 1;
    double seconds = 1;
  };

  /// The size of a unit such as "mm" or "Inches". Nothing if it is no known unit of length.
  std::optional<double> metres_in(std::string_view unit);

  /// The same for a unit of time.
  std::optional<double> seconds_in(std::string_view unit);

  /// A value in a unit of the size `from`, in one of the size `to`. It divides where that rounds
  /// less, so that 9 mm are the same number as 0.009 m.
  inline double in_unit(double value, double from, double to)
  {
    return from >= to ? value * (from / to) : value / (to / from);
  }
} // namespace mlqs::detail
