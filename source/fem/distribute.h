#pragma once

#include "fem/local_matrices.h"

#include <deal.II/lac/sparse_matrix.h>

namespace mlqs::detail
{
  /// Adds the rows and columns of an element's free nodes, whose indices increase, to a matrix.
  template <std::size_t n>
  void distribute(const LocalMatrix<n> &local,
                  const std::array<unsigned int, n> &indices,
                  dealii::SparseMatrix<double> &matrix)
  {
    std::array<dealii::types::global_dof_index, n> columns;
    std::array<unsigned int, n> positions;
    unsigned int n_free = 0;
    for (unsigned int i = 0; i < n; ++i)
      if (indices[i] != FreeNodes::none)
      {
        columns[n_free] = indices[i];
        positions[n_free++] = i;
      }

    for (unsigned int i = 0; i < n_free; ++i)
    {
      std::array<double, n> row;
      for (unsigned int j = 0; j < n_free; ++j)
        row[j] = local[positions[i]][positions[j]];
      matrix.add(columns[i], n_free, columns.data(), row.data(), false, true);
    }
  }
} // namespace mlqs::detail
