#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace mlqs::benchmark
{
  /// Runs `work` in a child process, which sees our matrices and leaves nothing behind for the next
  /// solver. Returns its text. Throws std::runtime_error if it throws, crashes or runs out of time.
  std::string run_isolated(const std::function<std::string()> &work);

  /// Ends the calling child of run_isolated() after this many seconds of processor time; zero lifts
  /// the limit.
  void set_time_limit(double seconds);

  /// Touches and frees memory. A virtual machine may take ten times longer over a page that its
  /// host has yet to provide, which would punish whichever solver came first.
  void warm_up_memory(std::size_t bytes);

  /// The most that the resident memory has grown since construction.
  class MemoryWatch
  {
  public:
    MemoryWatch();
    std::size_t peak_bytes() const;

  private:
    std::size_t at_start;
  };

  /// An array that the children of run_isolated() share with us. It lives as long as the process.
  double *allocate_shared(std::size_t count);
} // namespace mlqs::benchmark
