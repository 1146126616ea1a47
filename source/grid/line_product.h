#pragma once

#include "grid/grid_matrix.h"

// Products of one line of matrices with a vector that has two numbers a node. The fields are first
// taken apart, so that the loops read nothing but consecutive numbers.
namespace mlqs::detail
{
  /// A line's rows of the blocks [a, -s mc; s mo, a_transposed].
  struct LineBlocks
  {
    const double *a;
    const double *a_transposed;
    const double *mo;
    const double *mc;
    double s;
  };

  /// With `magnitudes`, every term counts with its absolute value.
  void multiply_blocks(const Grid &grid,
                       std::size_t line,
                       const LineBlocks &blocks,
                       const LineNeighbours &source,
                       bool magnitudes,
                       double *result);

  /// Adds factor times the product with one of `n_fields` fields to one equation of `result`.
  void add_field_product(const GridMatrix &matrix,
                         std::size_t line,
                         const LineNeighbours &source,
                         std::size_t field,
                         std::size_t equation,
                         std::size_t n_fields,
                         double factor,
                         bool magnitudes,
                         double *result);
} // namespace mlqs::detail
