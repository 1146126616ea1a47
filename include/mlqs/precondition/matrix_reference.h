#pragma once

#include <mlqs/factor/stencil_matrix.h>
#include <mlqs/precondition/dealii_features.h>
#include <mlqs/precondition/renumbered_grid.h>

#include <array>
#include <functional>
#include <memory>
#include <string>

DEAL_II_NAMESPACE_OPEN
template <typename Number>
class SparseMatrix;
#ifdef MLQS_WITH_EPETRA
namespace TrilinosWrappers
{
  class SparseMatrix;
}
#endif
DEAL_II_NAMESPACE_CLOSE

namespace mlqs::detail
{
  class GridMatrix;
  class Ranks;
  class UserGrid;

  /// Any matrix that the library accepts converts to this, for the length of a call.
  class MatrixReference
  {
  public:
    MatrixReference(const ::dealii::SparseMatrix<double> &matrix);
    MatrixReference(const ::dealii::SparseMatrix<float> &matrix);
#ifdef MLQS_WITH_EPETRA
    MatrixReference(const ::dealii::TrilinosWrappers::SparseMatrix &matrix);
#endif

    /// Checks and copies every entry, and finds out whether the matrix is symmetric. Errors call
    /// it `name`.
    std::shared_ptr<const GridMatrix>
    on(const UserGrid &grid, const std::string &name, unsigned int n_threads) const;

    bool operator==(const MatrixReference &other) const
    {
      return address == other.address;
    }

  private:
    friend UserGrid;
    class LineReader;

    void check_size(const UserGrid &grid, const std::string &name) const;

    template <typename Number>
    void refer_to(const ::dealii::SparseMatrix<Number> &matrix);

    const void *address;
    std::size_t n_rows = 0;
    std::size_t n_columns = 0;

    /// The first row of this rank and the end of its rows. Null ranks stand for one alone.
    std::array<std::size_t, 2> own_rows{};
    bool rows_are_consecutive = true;
    std::shared_ptr<const Ranks> ranks;

    std::function<void(LineReader &)> read_line;
  };
} // namespace mlqs::detail
