#pragma once

#include "base/memory.h"

namespace mlqs::detail
{
  /// Zeros that cost nothing until they are first touched, by whichever thread needs them.
  class WorkVector
  {
  public:
    explicit WorkVector(std::size_t size)
        : pages(size * sizeof(double))
    {
    }

    double *data() { return reinterpret_cast<double *>(pages.data()); }
    const double *data() const { return reinterpret_cast<const double *>(pages.data()); }
    double &operator[](std::size_t i) { return data()[i]; }
    double operator[](std::size_t i) const { return data()[i]; }

  private:
    Pages pages;
  };
} // namespace mlqs::detail
