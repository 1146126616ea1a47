#include "solve/actuators/dense.h"

#include "qs/small_dense.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace mlqs::detail
{
  Dense operator*(const Dense &a, const Dense &b)
  {
    Dense product(a.rows(), b.columns());
    qs::detail::add_product(product.begin(), product.rows(), a, b);
    return product;
  }

  Dense transposed(const Dense &a)
  {
    Dense result(a.columns(), a.rows());
    for (std::size_t j = 0; j < a.columns(); ++j)
      for (std::size_t i = 0; i < a.rows(); ++i)
        result(j, i) = a(i, j);
    return result;
  }

  void add(Dense &a, double factor, const Dense &b)
  {
    for (std::size_t k = 0; k < b.size(); ++k)
      a.begin()[k] += factor * b.begin()[k];
  }

  void add_product(double *result, double factor, const Dense &a, const double *source)
  {
    for (std::size_t j = 0; j < a.columns(); ++j)
      for (std::size_t i = 0; i < a.rows(); ++i)
        result[i] += factor * source[j] * a(i, j);
  }

  void add_transposed_product(double *result, double factor, const Dense &a, const double *source)
  {
    for (std::size_t j = 0; j < a.columns(); ++j)
      result[j] += factor * std::inner_product(source, source + a.rows(), &a(0, j), 0.);
  }

  // The factor is upper triangular, so that every sum runs down a column.
  Cholesky::Cholesky(Dense matrix)
      : factor(std::move(matrix))
  {
    for (std::size_t j = 0; j < factor.columns(); ++j)
    {
      double *const column = &factor(0, j);
      for (std::size_t i = 0; i < j; ++i)
        column[i] =
            (column[i] - std::inner_product(column, column + i, &factor(0, i), 0.)) / factor(i, i);
      const double pivot = column[j] - std::inner_product(column, column + j, column, 0.);
      column[j] = std::sqrt(std::max(
          {std::abs(pivot), 1e-15 * std::abs(column[j]), std::numeric_limits<double>::min()}));
    }
  }

  void Cholesky::solve(double *vector) const
  {
    for (std::size_t j = 0; j < factor.columns(); ++j)
      vector[j] =
          (vector[j] - std::inner_product(vector, vector + j, &factor(0, j), 0.)) / factor(j, j);
    for (std::size_t j = factor.columns(); j-- > 0;)
    {
      vector[j] /= factor(j, j);
      for (std::size_t i = 0; i < j; ++i)
        vector[i] -= vector[j] * factor(i, j);
    }
  }
} // namespace mlqs::detail
