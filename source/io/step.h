#pragma once

#include "solve/solution.h"

#include <chrono>

namespace mlqs::detail
{
  class Stopwatch
  {
  public:
    /// The seconds since the last call, or since construction.
    double lap()
    {
      const auto previous = start;
      start = std::chrono::steady_clock::now();
      return std::chrono::duration<double>(start - previous).count();
    }

  private:
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  };

  /// Wall-clock times. `total` also holds reading and evaluating the solution.
  struct Seconds
  {
    double assembly = 0;
    double setup = 0;
    double solve = 0;
    double output = 0;
    double total = 0;
  };

  /// What is kept of the solve for one value of beta.
  struct FinishedStep
  {
    /// Without its fields.
    Solution solution;
    Seconds seconds;
  };
} // namespace mlqs::detail
