#pragma once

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
} // namespace mlqs::detail
