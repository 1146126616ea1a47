#pragma once

#include <mlqs/qs/factorizations.h>

#include "qs/blocks.h"

// Inverses and Cholesky factors of diagonal blocks.
namespace mlqs::qs::detail
{
  template <typename Number>
  DenseMatrix<Number>
  inverted(DenseMatrix<Number> a, const Truncation & /*inner*/, Structure structure)
  {
    if (structure != Structure::general)
      a = mirrored(std::move(a));
    if (structure == Structure::positive_definite)
      Lapack<Number>::cholesky(a);
    return Lapack<Number>::inverse(std::move(a));
  }

  template <typename Number>
  DenseMatrix<Number> cholesky_factor(DenseMatrix<Number> a, const Truncation & /*inner*/)
  {
    return Lapack<Number>::cholesky(std::move(a));
  }

  /// Applies to a matrix of one entry `of_matrix` or, if that is a multiple of the identity,
  /// `of_number`.
  template <typename Number, typename OfNumber, typename OfMatrix>
  DenseMatrix<Nested<Number, 1>> of_single_entry(DenseMatrix<Nested<Number, 1>> a,
                                                 const Truncation &inner,
                                                 Structure structure,
                                                 OfNumber of_number,
                                                 OfMatrix of_matrix)
  {
    if (!std::isfinite(magnitude(a)))
      throw SingularPivot("The pivot is not finite.");
    const auto entry = truncated(a(0, 0), inner, structure);
    if (!entry.matrix())
      a(0, 0) = of_number(scaled(entry.factor(), identity_block<Number>(1)))(0, 0);
    else if (entry.factor() == Number(1))
      a(0, 0) = of_matrix(*entry.matrix());
    else
      a(0, 0) = of_matrix(entry.factor() * *entry.matrix());
    return a;
  }

  /// A block of several entries is split into its first row and column and the rest.
  template <typename Entry>
  struct Bordered
  {
    Bordered(const DenseMatrix<Entry> &a, Structure structure)
        : corner(part(a, 0, 1, 0, 1))
        , column(part(a, 1, a.rows() - 1, 0, 1))
        , row(structure == Structure::general ? part(a, 0, 1, 1, a.rows() - 1) : transposed(column))
        , rest(part(a, 1, a.rows() - 1, 1, a.rows() - 1))
    {
    }

    DenseMatrix<Entry> corner, column, row, rest;
  };

  template <typename Number>
  DenseMatrix<Nested<Number, 1>>
  inverted(DenseMatrix<Nested<Number, 1>> a, const Truncation &inner, Structure structure)
  {
    if (a.rows() == 0)
      return a;
    if (a.rows() == 1)
      return of_single_entry(
          std::move(a), inner, structure,
          [&](auto number) { return inverted(std::move(number), inner, structure); },
          [&](const auto &matrix) { return inverse(matrix, inner, structure); });

    const Bordered split(a, structure);
    const auto corner = inverted(split.corner, inner, structure);
    const auto row = limited(scaled(-1., product(corner, split.row)), inner);
    const auto column = limited(scaled(-1., product(split.column, corner)), inner);
    const auto rest = inverted(
        limited(plus_product(split.rest, split.column, row), inner, structure), inner, structure);
    const auto left = limited(product(rest, column), inner);
    return truncated(two_by_two(plus_product(corner, row, left), product(row, rest), left, rest),
                     inner, structure);
  }

  template <typename Number>
  DenseMatrix<Nested<Number, 1>> cholesky_factor(DenseMatrix<Nested<Number, 1>> a,
                                                 const Truncation &inner)
  {
    if (a.rows() == 0)
      return a;
    if (a.rows() == 1)
      return of_single_entry(std::move(a), inner, Structure::hermitian, Lapack<Number>::cholesky,
                             [](const auto &matrix) { return cholesky(matrix); });

    const Bordered split(a, Structure::general);
    const auto corner = cholesky_factor(split.corner, inner);
    const auto column = truncated(
        product(split.column, transposed(inverted(corner, inner, Structure::general))), inner);
    const auto rest =
        limited(minus_product(split.rest, column, transposed(column)), inner, Structure::hermitian);
    return two_by_two(corner, {}, column, cholesky_factor(rest, inner));
  }
} // namespace mlqs::qs::detail
