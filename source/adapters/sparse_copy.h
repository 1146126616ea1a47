#pragma once

#include "grid/balanced_operator.h"

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/sparsity_pattern.h>

namespace mlqs::detail
{
  /// A copy of a matrix or a system as a matrix of deal.II. For one rank.
  class SparseCopy
  {
  public:
    explicit SparseCopy(const SharedMatrix &matrix)
        : SparseCopy(BalancedOperator(steady({matrix}), 0, 1))
    {
    }

    explicit SparseCopy(const BalancedOperator &system)
    {
      std::vector<unsigned int> row_lengths(system.size(), 1);
      system.for_each_entry([&](std::size_t row, std::size_t, double) { ++row_lengths[row]; });
      pattern.reinit(system.size(), system.size(), row_lengths);
      system.for_each_entry([this](std::size_t row, std::size_t column, double)
                            { pattern.add(row, column); });
      pattern.compress();
      matrix.reinit(pattern);
      system.for_each_entry([this](std::size_t row, std::size_t column, double value)
                            { matrix.add(row, column, value); });
    }

    const dealii::SparseMatrix<double> &get() const { return matrix; }

  private:
    dealii::SparsityPattern pattern;
    dealii::SparseMatrix<double> matrix;
  };
} // namespace mlqs::detail
