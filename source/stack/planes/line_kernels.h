#pragma once

#include <array>
#include <cstddef>

// The loops over one line of a plane, in SIMD, for float and double. They run over `n` numbers, a
// multiple of `simd_padding`, and read one number before and behind them. `start` may be `y`.
namespace mlqs::detail
{
  constexpr std::size_t simd_padding = 16;

  /// The coefficients of a line's nodes towards each of their nine neighbours in a plane.
  template <typename Real>
  struct NineArrays : std::array<const Real *, 9>
  {
    /// How far on those of the next line probably lie.
    std::ptrdiff_t to_next_line;
  };

  template <typename Real>
  struct LineKernels
  {
    /// y = start + factor A x. The neighbouring lines of x lie `line_step` numbers away.
    static void add_product(Real *y,
                            const Real *start,
                            Real factor,
                            const NineArrays<Real> &a,
                            const Real *x,
                            std::ptrdiff_t line_step,
                            std::size_t n);

    /// y = start - (K + i M) x. The imaginary parts of x and y lie line_step / 2 behind the real
    /// ones.
    static void subtract_complex_product(Real *y,
                                         const Real *start,
                                         const NineArrays<Real> &k,
                                         const NineArrays<Real> &m,
                                         const Real *x,
                                         std::ptrdiff_t line_step,
                                         std::size_t n);

    /// y += factor * (the sum of the nine arrays)
    static void add_row_sums(Real *y, Real factor, const NineArrays<Real> &a, std::size_t n);

    /// y = start + weights x, number by number.
    static void
    add_weighted(Real *y, const Real *start, const Real *weights, const Real *x, std::size_t n);

    /// y += into right + left (out_of + within right), number by number.
    static void add_detour(Real *y,
                           const Real *left,
                           const Real *into,
                           const Real *within,
                           const Real *out_of,
                           const Real *right,
                           std::size_t n);

    /// Splits `n` nodes (any number) of one or two adjacent unknowns into an array for each, which
    /// lie `stride` apart, scales them and adds `start`.
    static void split(Real *y,
                      const Real *start,
                      std::ptrdiff_t stride,
                      const double *x,
                      int components,
                      double scale,
                      std::size_t n);

    /// The reverse of split().
    static void join(double *y,
                     const Real *x,
                     std::ptrdiff_t stride,
                     int components,
                     double scale,
                     std::size_t n);
  };

  /// The largest magnitude among any number of numbers.
  double largest_magnitude(const double *x, std::size_t n);
} // namespace mlqs::detail
