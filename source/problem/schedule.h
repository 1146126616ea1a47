#pragma once

#include <vector>

namespace mlqs::detail
{
  /// Amplitudes that are constant on each of some intervals of time, of which the first starts at
  /// zero and the last never ends.
  struct Schedule
  {
    /// Rising.
    std::vector<double> ends;
    /// [interval][actuator]
    std::vector<std::vector<double>> amplitudes;

    /// With these, a step of any length delivers what the schedule does.
    std::vector<double> means(double from, double to) const;
  };
} // namespace mlqs::detail
