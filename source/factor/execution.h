#pragma once

#include <functional>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace mlqs::detail
{
  /// Generators decay into denormal numbers, which are slow. While it lives, this treats them as
  /// zero on the calling thread.
  class FlushDenormals
  {
#ifdef __SSE2__
  public:
    FlushDenormals()
    {
      _mm_setcsr(saved | flush_results | flush_operands);
    }
    FlushDenormals(const FlushDenormals &) = delete;
    FlushDenormals &operator=(const FlushDenormals &) = delete;
    ~FlushDenormals()
    {
      _mm_setcsr(saved);
    }

  private:
    static constexpr unsigned int flush_results = 0x8000;
    static constexpr unsigned int flush_operands = 0x0040;
    const unsigned int saved = _mm_getcsr();
#endif
  };

  /// Calls work(0) on this thread and work(1) on another, or one after the other.
  void for_both_halves(bool side_by_side, const std::function<void(int)> &work);
} // namespace mlqs::detail
