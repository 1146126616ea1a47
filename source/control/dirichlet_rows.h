#pragma once

#include "grid/step_matrices.h"

namespace mlqs::detail
{
  /// Users keep Dirichlet nodes in their matrices, as rows of K with nothing but a diagonal. This
  /// takes them out of the problem, so that the control does not act on their values.
  class DirichletRows
  {
  public:
    /// Replaces those of the matrices that still couple other nodes to such a node.
    explicit DirichletRows(StepMatrices &matrices);

    /// Moves the nodes' values to the right-hand sides of their neighbours, and zeroes their own
    /// entries in all four vectors. Returns the values.
    std::vector<double>
    eliminate(double *load, double *target, double *state, double *adjoint) const;

    /// Writes them to their nodes.
    void restore(const std::vector<double> &values, double *state) const;

  private:
    SharedMatrix without_their_columns(const SharedMatrix &matrix, const double *indicator) const;

    StepMatrices given;
    std::vector<std::size_t> nodes;
    bool has_changed_matrices = false;
  };
} // namespace mlqs::detail
