#pragma once

#include <mlqs/precondition/matrix_reference.h>

#include "grid/approximate_inverse.h"
#include "grid/grid.h"

namespace mlqs::detail
{
  /// The grid of a user's matrix, and where this rank's rows lie on it.
  class UserGrid
  {
  public:
    static constexpr std::size_t none = -1;

    /// Throws ShapeMismatch, or StructureMismatch if ranks share the matrix other than by planes.
    UserGrid(const GridReference &shape, const MatrixReference &matrix, const std::string &name);

    Grid grid;

    /// On all ranks, and on this one.
    std::size_t n_rows;
    Range own_rows;

    /// Some nodes have no unknown.
    bool is_partial() const { return nodes != nullptr; }

    /// Both count over all ranks. A node may have `none`.
    std::size_t node_of(std::size_t row) const { return nodes ? (*nodes)[row] : row; }
    std::size_t row_of(std::size_t node) const { return nodes ? (*rows)[node] : node; }

    /// Copies this rank's part of a vector to the grid, whose other nodes are left alone, and back.
    void spread(const double *vector, double *on_grid) const;
    void collect(const double *on_grid, double *vector) const;

    /// The inverse for the user's vectors, from one for `n_blocks` vectors on the grid.
    ApproximateInverse wrap(ApproximateInverse inverse, std::size_t n_blocks) const;

  private:
    void share_planes(const MatrixReference &matrix, const std::string &name);

    std::shared_ptr<const std::vector<std::size_t>> nodes;
    std::shared_ptr<const std::vector<std::size_t>> rows;
    std::shared_ptr<const Ranks> ranks;
  };
} // namespace mlqs::detail
