#include "solve/actuators/dense.h"

#include "grid/line_loop.h"
#include "qs/small_dense.h"

#include <deal.II/lac/lapack_templates.h>

#include <cmath>
#include <limits>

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
      add_multiple(result, factor * source[j], a.begin() + j * a.rows(), a.rows());
  }

  void add_transposed_product(double *result, double factor, const Dense &a, const double *source)
  {
    for (std::size_t j = 0; j < a.columns(); ++j)
      result[j] += factor * dot(source, a.begin() + j * a.rows(), a.rows());
  }

  void add_to_last_corner(Dense &sum, const Dense &a, const Dense &b)
  {
    if (a.size() == 0)
      return;
    using Int = dealii::types::blas_int;
    const auto size = static_cast<Int>(a.columns()), length = static_cast<Int>(a.rows()),
               stride = static_cast<Int>(sum.rows());
    const std::size_t first = sum.rows() - a.columns();
    const double one = 1;
    dealii::gemm("T", "N", &size, &size, &length, &one, a.begin(), &length, b.begin(), &length,
                 &one, &sum(first, first), &stride);
  }

  // The factor is upper triangular, so that every sum runs down a column.
  Cholesky::Cholesky(Dense matrix)
      : factor(std::move(matrix))
  {
    for (std::size_t j = 0; j < factor.columns(); ++j)
    {
      double *const column = &factor(0, j);
      for (std::size_t i = 0; i < j; ++i)
        column[i] = (column[i] - dot(column, &factor(0, i), i)) / factor(i, i);
      const double pivot = column[j] - dot(column, column, j);
      column[j] = std::sqrt(std::max(
          {std::abs(pivot), 1e-15 * std::abs(column[j]), std::numeric_limits<double>::min()}));
    }
  }

  void Cholesky::solve(double *vector) const
  {
    for (std::size_t j = 0; j < factor.columns(); ++j)
      vector[j] = (vector[j] - dot(vector, &factor(0, j), j)) / factor(j, j);
    for (std::size_t j = factor.columns(); j-- > 0;)
    {
      vector[j] /= factor(j, j);
      for (std::size_t i = 0; i < j; ++i)
        vector[i] -= vector[j] * factor(i, j);
    }
  }
} // namespace mlqs::detail
