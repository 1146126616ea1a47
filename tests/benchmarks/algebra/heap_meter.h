#pragma once

#include <cstddef>

namespace mlqs::benchmark
{
  /// Counts what `operator new` hands out. For one thread, and one meter at a time.
  class HeapMeter
  {
  public:
    HeapMeter();

    /// The most bytes that were in use at once since construction, beyond those in use then.
    std::size_t peak_bytes() const;

  private:
    std::size_t start;
  };
} // namespace mlqs::benchmark
