#pragma once

#include <mlqs/qs/arithmetic.h>
#include <mlqs/qs/construction.h>

#include <cmath>
#include <limits>

// What the algorithms need of an entry of a generator, once for numbers and once for matrices.
namespace mlqs::qs::detail
{
  template <typename Entry>
  inline constexpr bool is_nested = false;
  template <typename Number, int levels>
  inline constexpr bool is_nested<Nested<Number, levels>> = true;

  /// The relative rounding error to expect from a sweep through this many rows.
  inline double round_off(std::size_t n_rows)
  {
    return 8 * std::numeric_limits<double>::epsilon() *
           (1 + std::sqrt(static_cast<double>(n_rows)));
  }

  inline double transposed(double x, bool /*conjugate*/)
  {
    return x;
  }

  inline std::complex<double> transposed(std::complex<double> x, bool conjugate)
  {
    return conjugate ? std::conj(x) : x;
  }

  template <typename Number, int levels>
  Nested<Number, levels> transposed(const Nested<Number, levels> &x, bool conjugate)
  {
    const Number factor = transposed(x.factor(), conjugate);
    if (!x.matrix())
      return factor;
    return factor * Nested<Number, levels>(
                        conjugate ? adjoint(*x.matrix()) : transpose(*x.matrix()), x.is_reduced());
  }

  /// The larger of two magnitudes, and NaN if either is.
  inline double larger(double a, double b)
  {
    return a < b || std::isnan(b) ? b : a;
  }

  inline double magnitude(double x)
  {
    return std::abs(x);
  }
  inline double magnitude(std::complex<double> x)
  {
    return std::abs(x);
  }

  template <typename Number, int levels>
  double magnitude(const Nested<Number, levels> &x);

  /// The largest entry. Of a quasiseparable matrix, only the diagonal blocks are looked at.
  template <typename Entry>
  double magnitude(const DenseMatrix<Entry> &a)
  {
    // A branch that is seldom taken is quicker than a chain of maxima.
    double largest = 0;
    for (const Entry &entry : a)
      if (const double size = magnitude(entry); !(size <= largest))
        largest = larger(largest, size);
    return largest;
  }

  template <typename Number, int levels>
  double magnitude(const Quasiseparable<Number, levels> &a)
  {
    double largest = 0;
    for (const auto &block : a.generators())
      largest = larger(largest, magnitude(block.diagonal));
    return largest;
  }

  template <typename Number, int levels>
  double magnitude(const Nested<Number, levels> &x)
  {
    return std::abs(x.factor()) * (x.matrix() ? magnitude(*x.matrix()) : 1);
  }

  template <typename Number, int levels>
  Nested<Number, levels> entry_product(const Nested<Number, levels> &x,
                                       const Nested<Number, levels> &y)
  {
    if (!x.matrix())
      return x.factor() * y;
    if (!y.matrix())
      return y.factor() * x;
    return x.factor() * y.factor() * Nested<Number, levels>(*x.matrix() * *y.matrix(), false);
  }

  template <typename Number>
  Number entry_sum(const Number &x, const Number &y)
  {
    return x + y;
  }

  template <typename Number, int levels>
  Nested<Number, levels> entry_sum(const Nested<Number, levels> &x, const Nested<Number, levels> &y)
  {
    if (y.factor() == Number(0))
      return x;
    if (x.factor() == Number(0))
      return y;
    if (x.matrix() == y.matrix())
      return (x.factor() + y.factor()) / x.factor() * x;
    if (!x.matrix())
      return entry_sum(y, x);
    if (!y.matrix())
      return {
          add(x.factor(), *x.matrix(), y.factor(), identity<Number, levels>(x.matrix()->shape())),
          x.is_reduced()};
    return {add(x.factor(), *x.matrix(), y.factor(), *y.matrix()), false};
  }

  /// A matrix in a sum, and its factor.
  template <typename Number, int levels>
  using Term = std::pair<Number, const Quasiseparable<Number, levels> *>;

  /// The sum of one or more matrices whose partitions are known to match.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> linear_combination(const std::vector<Term<Number, levels>> &terms);

  /// Like adding the entries one by one, but their generators are copied only once.
  template <typename Number, int levels>
  Nested<Number, levels> entry_sum(const std::vector<Nested<Number, levels>> &entries)
  {
    std::vector<Nested<Number, levels>> distinct;
    for (const auto &entry : entries)
    {
      const auto same =
          std::find_if(distinct.begin(), distinct.end(),
                       [&](const auto &other) { return other.matrix() == entry.matrix(); });
      if (same == distinct.end())
        distinct.push_back(entry);
      else
        *same = entry_sum(*same, entry);
    }

    Nested<Number, levels> of_matrices, of_identities;
    std::vector<Term<Number, levels>> terms;
    for (const auto &entry : distinct)
      if (entry.matrix())
      {
        terms.emplace_back(entry.factor(), entry.matrix());
        of_matrices = entry;
      }
      else
        of_identities = entry_sum(of_identities, entry);
    if (terms.size() > 1)
      of_matrices = {linear_combination(terms), false};
    return entry_sum(of_matrices, of_identities);
  }

  template <typename Number, int levels>
  Nested<Number, levels>
  reduced(const Nested<Number, levels> &x, const Truncation &truncation, Structure structure)
  {
    if (!x.matrix())
      return x;
    // A complex factor may be all that makes the entry Hermitian.
    if (structure != Structure::general && std::imag(x.factor()) != 0)
      return reduce(x.factor() * *x.matrix(), truncation, structure);
    return x.factor() * Nested<Number, levels>(reduce(*x.matrix(), truncation, structure));
  }

  /// Like reduced(), but leaves alone what no arithmetic has touched and is within the order.
  template <typename Number, int levels>
  Nested<Number, levels>
  truncated(const Nested<Number, levels> &x, const Truncation &truncation, Structure structure)
  {
    if (x.is_reduced() && (!x.matrix() || x.matrix()->innermost_order() <= truncation.max_order))
      return x;
    return reduced(x, truncation, structure);
  }

  /// Keeps an intermediate result small. It is allowed more order than the results that are stored,
  /// and under a limit on the order it is left alone until it exceeds that allowance.
  template <typename Number, int levels>
  Nested<Number, levels>
  limited(const Nested<Number, levels> &x, Truncation truncation, Structure structure)
  {
    if (x.matrix() && truncation.max_order < x.matrix()->rows())
    {
      truncation.max_order += 2;
      if (x.matrix()->innermost_order() <= truncation.max_order)
        return x;
    }
    return truncated(x, truncation, structure);
  }
} // namespace mlqs::qs::detail
