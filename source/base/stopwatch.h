#pragma once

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
} // namespace mlqs::detail
