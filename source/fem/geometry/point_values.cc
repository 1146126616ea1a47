#include "fem/geometry/point_values.h"

#include "base/parallel.h"

#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    MLQS_SIMD_CLONES void
    multiply(double *__restrict result, const double *a, const double *b, std::size_t n)
    {
      for (std::size_t i = 0; i < n; ++i)
        result[i] = a[i] * b[i];
    }

    MLQS_SIMD_CLONES void
    add(double *__restrict result, const PointValues &a, const PointValues &b, std::size_t n)
    {
      for (std::size_t i = 0; i < n; ++i)
        result[i] = a[i] + b[i];
    }

    MLQS_SIMD_CLONES bool has_nonzero(const double *values, std::size_t n)
    {
      constexpr std::size_t run = 256;
      std::size_t count = 0;
      for (std::size_t first = 0; first < n && count == 0; first += run)
        for (std::size_t i = first; i < std::min(first + run, n); ++i)
          count += values[i] != 0 ? 1 : 0;
      return count > 0;
    }
  } // namespace

  PointValues PointValues::expanded(std::size_t size) const
  {
    if (array && scale == 1)
      return *this;
    return filled(size, [&](double *result) { add(result, *this, 0, size); });
  }

  bool PointValues::any_nonzero() const
  {
    return !is_zero() && (!array || has_nonzero(data(), n));
  }

  double PointValues::smallest() const
  {
    double least = (*this)[0];
#pragma omp simd reduction(min : least)
    for (std::size_t i = 0; i < n; ++i)
      least = scale * data()[i] < least ? scale * data()[i] : least;
    return least;
  }

  PointValues operator*(const PointValues &a, const PointValues &b)
  {
    if (a.is_zero() || b.is_zero())
      return 0;
    PointValues product = a.array ? a : b;
    if (a.array && b.array)
      product = PointValues::filled(a.n, [&](double *result)
                                    { multiply(result, a.data(), b.data(), a.n); });
    product.scale = a.scale * b.scale;
    return product;
  }

  PointValues operator+(const PointValues &a, const PointValues &b)
  {
    if (a.is_zero() || b.is_zero())
      return a.is_zero() ? b : a;
    const std::size_t size = std::max(a.n, b.n);
    if (size == 0)
      return a.scale + b.scale;
    return PointValues::filled(size, [&](double *result) { add(result, a, b, size); });
  }

  bool operator==(const PointValues &a, const PointValues &b)
  {
    return a.scale == b.scale && a.n == b.n &&
           (a.array == b.array || std::memcmp(a.data(), b.data(), a.n * sizeof(double)) == 0);
  }
} // namespace mlqs::detail
