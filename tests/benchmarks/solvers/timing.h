#pragma once

#include <algorithm>
#include <array>
#include <chrono>

namespace mlqs::benchmark
{
  template <typename Work>
  double seconds_of(const Work &work)
  {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  template <typename Work>
  double median_seconds_of(const Work &work)
  {
    std::array<double, 15> seconds;
    for (double &sample : seconds)
      sample = seconds_of(work);
    std::sort(seconds.begin(), seconds.end());
    return seconds[seconds.size() / 2];
  }
} // namespace mlqs::benchmark
