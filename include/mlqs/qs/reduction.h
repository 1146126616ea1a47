#pragma once

#include <mlqs/qs/quasiseparable.h>

#include <limits>

namespace mlqs::qs
{
  /// How far orders are reduced. The default drops only round-off, which gives minimal generators.
  struct Truncation
  {
    static constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

    /// Singular values of off-diagonal blocks are dropped below this times the size of the matrix:
    /// its largest entry on the block diagonal or, if larger, the longest row of the triangle.
    double tolerance = 0;

    std::size_t max_order = unlimited;

    static Truncation to_tolerance(double tolerance) { return {tolerance, unlimited}; }
    static Truncation to_order(std::size_t order) { return {0, order}; }
  };

  /// What is known of a matrix. Unless it is `general`, the upper triangle is not read but taken to
  /// mirror the lower one, which halves the work and keeps the symmetry through every truncation.
  enum class Structure
  {
    general,
    hermitian,
    positive_definite
  };

  /**
   * Reduces the orders of the innermost level: Algorithm 2 of Gondzio and Zhlobich (2011).
   * @throws InvalidArgument if the tolerance is negative or a generator is not finite.
   */
  template <typename Number, int levels>
  Quasiseparable<Number, levels> reduce(const Quasiseparable<Number, levels> &matrix,
                                        const Truncation &truncation = {},
                                        Structure structure = Structure::general);
} // namespace mlqs::qs
