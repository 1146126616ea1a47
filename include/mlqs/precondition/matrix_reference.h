#pragma once

#include <mlqs/factor/stencil_matrix.h>

#include <deal.II/base/config.h>

#include <string>

DEAL_II_NAMESPACE_OPEN
template <typename Number>
class SparseMatrix;
namespace TrilinosWrappers
{
  class SparseMatrix;
}
DEAL_II_NAMESPACE_CLOSE

namespace mlqs::detail
{
  /// Any matrix that the preconditioners accept converts to this, for the length of a call.
  class MatrixReference
  {
  public:
    MatrixReference(const ::dealii::SparseMatrix<double> &matrix);
    MatrixReference(const ::dealii::SparseMatrix<float> &matrix);
#ifdef DEAL_II_WITH_TRILINOS
    MatrixReference(const ::dealii::TrilinosWrappers::SparseMatrix &matrix);
#endif

    /// Checks every entry and finds out whether the matrix is symmetric. Errors call it `name`.
    StencilMatrix<double> on(const GridShape &grid, const std::string &name) const;

  private:
    class Row;

    template <typename Number>
    void refer_to(const ::dealii::SparseMatrix<Number> &matrix);

    std::size_t n_rows = 0;
    std::size_t n_columns = 0;
    std::function<void(Row &)> read_row;
  };
} // namespace mlqs::detail
