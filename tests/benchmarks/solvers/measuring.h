#pragma once

#include <cstddef>

namespace mlqs::benchmark
{
  /// Watches this process from construction on.
  class Measurement
  {
  public:
    /**
     * First touches and frees `expected_bytes`: a virtual machine may take ten times longer over a
     * page that its host has yet to provide, which would punish whichever solver came first.
     * SIGPROF ends the process after `time_limit` seconds of processor time, unless that is zero.
     */
    Measurement(std::size_t expected_bytes, double time_limit);
    Measurement(const Measurement &) = delete;
    ~Measurement();

    double cpu_seconds() const;

    /// The most that the resident memory has grown.
    std::size_t peak_bytes() const;

  private:
    std::size_t bytes_at_start;
    double cpu_at_start;
  };
} // namespace mlqs::benchmark
