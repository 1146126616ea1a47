#pragma once

#include <mlqs/qs/reduction.h>

// Sums and products add the orders of their operands; reduce() brings them down again.
// Operands whose partitions differ on any level give a ShapeMismatch.
namespace mlqs::qs
{
  /// The transpose, not conjugated.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> transpose(const Quasiseparable<Number, levels> &a);

  /// The conjugate transpose.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> adjoint(const Quasiseparable<Number, levels> &a);

  /// alpha a + beta b. The outer orders of block banded matrices do not add up.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> add(typename Quasiseparable<Number, levels>::value_type alpha,
                                     const Quasiseparable<Number, levels> &a,
                                     typename Quasiseparable<Number, levels>::value_type beta,
                                     const Quasiseparable<Number, levels> &b);

  /// The product. `inner` is applied to each new entry of a multilevel matrix.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> multiply(const Quasiseparable<Number, levels> &a,
                                          const Quasiseparable<Number, levels> &b,
                                          const Truncation &inner = {});

  /// The blocks of the product on and below the diagonal. They are all that a factorisation reads
  /// of a Hermitian matrix.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> lower_product(const Quasiseparable<Number, levels> &a,
                                               const Quasiseparable<Number, levels> &b,
                                               const Truncation &inner = {});

  /// At two levels the norm is found from its square, so that of a difference is lost below 1e-8
  /// times the norms of its terms. `inner` limits the orders of intermediate results there.
  /// There is no norm at three levels.
  template <typename Number, int levels>
  double frobenius_norm(const Quasiseparable<Number, levels> &a, const Truncation &inner = {});

  template <typename Number, int levels>
  Quasiseparable<Number, levels>
  operator*(typename Quasiseparable<Number, levels>::value_type factor,
            const Quasiseparable<Number, levels> &a);

  template <typename Number, int levels>
  Quasiseparable<Number, levels> operator+(const Quasiseparable<Number, levels> &a,
                                           const Quasiseparable<Number, levels> &b)
  {
    return add(1, a, 1, b);
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> operator-(const Quasiseparable<Number, levels> &a,
                                           const Quasiseparable<Number, levels> &b)
  {
    return add(1, a, -1, b);
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> operator*(const Quasiseparable<Number, levels> &a,
                                           const Quasiseparable<Number, levels> &b)
  {
    return multiply(a, b);
  }
} // namespace mlqs::qs
