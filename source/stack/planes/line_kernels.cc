#include "stack/planes/line_kernels.h"

#include "base/parallel.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Runs a loop with the widest SIMD that the processor has. Only GCC makes clones, and it
    /// clones templates too.
    template <typename Loop>
    MLQS_SIMD_CLONES void in_simd(const Loop &captured)
    {
      // A local copy, as the compiler must assume that the loop's stores change the original.
      const Loop loop = captured;
      loop();
    }

    /// Tells the compiler that a loop has no remainder.
    std::ptrdiff_t whole_packs(std::size_t n)
    {
      return static_cast<std::ptrdiff_t>(n / simd_padding * simd_padding);
    }

    constexpr std::ptrdiff_t pack = simd_padding;

    /// Asks for a pack of numbers that will be needed soon.
    template <typename Real>
    void fetch(const Real *numbers)
    {
      for (std::size_t offset = 0; offset < pack; offset += 64 / sizeof(Real))
        __builtin_prefetch(numbers + offset);
    }

    /// The lines of a block follow each other in memory, but their arrays are too short for the
    /// processor to see that.
    template <typename Real>
    void fetch_ahead(const NineArrays<Real> &arrays, std::ptrdiff_t first)
    {
#pragma GCC unroll 9
      for (int place = 0; place < 9; ++place)
        fetch(arrays[place] + first + arrays.to_next_line);
    }
  } // namespace

  template <typename Real>
  void LineKernels<Real>::add_product(Real *y,
                                      const Real *start,
                                      Real factor,
                                      const NineArrays<Real> &a,
                                      const Real *x,
                                      std::ptrdiff_t line_step,
                                      std::size_t n)
  {
    in_simd(
        [=, &a]
        {
          for (std::ptrdiff_t first = 0; first < whole_packs(n); first += pack)
          {
            fetch_ahead(a, first);
            fetch(start + first + line_step);
            fetch(x + first + 2 * line_step);
#pragma omp simd
            for (std::ptrdiff_t i = first; i < first + pack; ++i)
            {
              Real sum = 0;
#pragma GCC unroll 9
              for (int place = 0; place < 9; ++place)
                sum += a[place][i] * x[i + (place / 3 - 1) * line_step + place % 3 - 1];
              y[i] = start[i] + factor * sum;
            }
          }
        });
  }

  template <typename Real>
  void LineKernels<Real>::subtract_complex_product(Real *y,
                                                   const Real *start,
                                                   const NineArrays<Real> &k,
                                                   const NineArrays<Real> &m,
                                                   const Real *x,
                                                   std::ptrdiff_t line_step,
                                                   std::size_t n)
  {
    in_simd(
        [=, &k, &m]
        {
          const std::ptrdiff_t imaginary = line_step / 2;
          for (std::ptrdiff_t first = 0; first < whole_packs(n); first += pack)
          {
            fetch_ahead(k, first);
            for (const std::ptrdiff_t part : {first, first + imaginary})
            {
              fetch(start + part + line_step);
              fetch(x + part + 2 * line_step);
            }
#pragma omp simd
            for (std::ptrdiff_t i = first; i < first + pack; ++i)
            {
              Real k_real = 0, k_imaginary = 0, m_real = 0, m_imaginary = 0;
#pragma GCC unroll 9
              for (int place = 0; place < 9; ++place)
              {
                const std::ptrdiff_t at = i + (place / 3 - 1) * line_step + place % 3 - 1;
                k_real += k[place][i] * x[at];
                k_imaginary += k[place][i] * x[at + imaginary];
                m_real += m[place][i] * x[at];
                m_imaginary += m[place][i] * x[at + imaginary];
              }
              y[i] = start[i] - (k_real - m_imaginary);
              y[i + imaginary] = start[i + imaginary] - (k_imaginary + m_real);
            }
          }
        });
  }

  template <typename Real>
  void
  LineKernels<Real>::add_row_sums(Real *y, Real factor, const NineArrays<Real> &a, std::size_t n)
  {
    in_simd(
        [=]
        {
#pragma omp simd
          for (std::ptrdiff_t i = 0; i < whole_packs(n); ++i)
          {
            Real sum = 0;
#pragma GCC unroll 9
            for (int place = 0; place < 9; ++place)
              sum += a[place][i];
            y[i] += factor * sum;
          }
        });
  }

  template <typename Real>
  void LineKernels<Real>::add_weighted(
      Real *y, const Real *start, const Real *weights, const Real *x, std::size_t n)
  {
    in_simd(
        [=]
        {
#pragma omp simd
          for (std::ptrdiff_t i = 0; i < whole_packs(n); ++i)
            y[i] = start[i] + weights[i] * x[i];
        });
  }

  template <typename Real>
  void LineKernels<Real>::add_detour(Real *y,
                                     const Real *left,
                                     const Real *into,
                                     const Real *within,
                                     const Real *out_of,
                                     const Real *right,
                                     std::size_t n)
  {
    in_simd(
        [=]
        {
#pragma omp simd
          for (std::ptrdiff_t i = 0; i < whole_packs(n); ++i)
            y[i] += into[i] * right[i] + left[i] * (out_of[i] + within[i] * right[i]);
        });
  }

  template <typename Real>
  void LineKernels<Real>::split(Real *y,
                                const Real *start,
                                std::ptrdiff_t stride,
                                const double *x,
                                int components,
                                double scale,
                                std::size_t n)
  {
    in_simd(
        [=]
        {
          if (components == 1)
          {
#pragma omp simd
            for (std::size_t i = 0; i < n; ++i)
              y[i] = start[i] + static_cast<Real>(scale * x[i]);
            return;
          }
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
          {
            y[i] = start[i] + static_cast<Real>(scale * x[2 * i]);
            (y + stride)[i] = (start + stride)[i] + static_cast<Real>(scale * x[2 * i + 1]);
          }
        });
  }

  template <typename Real>
  void LineKernels<Real>::join(
      double *y, const Real *x, std::ptrdiff_t stride, int components, double scale, std::size_t n)
  {
    in_simd(
        [=]
        {
          if (components == 1)
          {
#pragma omp simd
            for (std::size_t i = 0; i < n; ++i)
              y[i] = scale * x[i];
            return;
          }
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
          {
            y[2 * i] = scale * x[i];
            y[2 * i + 1] = scale * (x + stride)[i];
          }
        });
  }

  template struct LineKernels<float>;
  template struct LineKernels<double>;

  double largest_magnitude(const double *x, std::size_t n)
  {
    double result = 0;
    in_simd(
        [=, &result]
        {
          double largest = 0;
#pragma omp simd reduction(max : largest)
          for (std::size_t i = 0; i < n; ++i)
            largest = std::max(largest, std::abs(x[i]));
          result = largest;
        });
    return result;
  }
} // namespace mlqs::detail
