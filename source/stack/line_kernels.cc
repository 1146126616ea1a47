#include "stack/line_kernels.h"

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
  } // namespace

  template <typename Real>
  void LineKernels<Real>::add_product(Real *y,
                                      Real factor,
                                      const NineArrays<Real> &a,
                                      const Real *x,
                                      std::ptrdiff_t line_step,
                                      std::size_t n)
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
              sum += a[place][i] * x[i + (place / 3 - 1) * line_step + place % 3 - 1];
            y[i] += factor * sum;
          }
        });
  }

  template <typename Real>
  void LineKernels<Real>::subtract_complex_product(Real *y,
                                                   const NineArrays<Real> &k,
                                                   const NineArrays<Real> &m,
                                                   const Real *x,
                                                   std::ptrdiff_t line_step,
                                                   std::size_t n)
  {
    in_simd(
        [=]
        {
          const std::ptrdiff_t imaginary = line_step / 2;
#pragma omp simd
          for (std::ptrdiff_t i = 0; i < whole_packs(n); ++i)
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
            y[i] -= k_real - m_imaginary;
            y[i + imaginary] -= k_imaginary + m_real;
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
  void LineKernels<Real>::add_weighted(Real *y, const Real *weights, const Real *x, std::size_t n)
  {
    in_simd(
        [=]
        {
#pragma omp simd
          for (std::ptrdiff_t i = 0; i < whole_packs(n); ++i)
            y[i] += weights[i] * x[i];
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
  void LineKernels<Real>::split(
      Real *y, std::ptrdiff_t stride, const double *x, int components, double scale, std::size_t n)
  {
    in_simd(
        [=]
        {
          if (components == 1)
#pragma omp simd
            for (std::size_t i = 0; i < n; ++i)
              y[i] = static_cast<Real>(scale * x[i]);
          else
#pragma omp simd
            for (std::size_t i = 0; i < n; ++i)
            {
              y[i] = static_cast<Real>(scale * x[2 * i]);
              (y + stride)[i] = static_cast<Real>(scale * x[2 * i + 1]);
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
#pragma omp simd
            for (std::size_t i = 0; i < n; ++i)
              y[i] = scale * x[i];
          else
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
