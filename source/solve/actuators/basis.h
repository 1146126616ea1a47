#pragma once

#include "fem/discrete_problem.h"
#include "solve/actuators/dense.h"

namespace mlqs::detail
{
  /// Some vectors over the grid, as the columns of a matrix V. All members are collective.
  class Basis
  {
  public:
    Basis(const Grid &grid, unsigned int n_threads)
        : grid(grid)
        , n_threads(n_threads)
    {
    }

    std::size_t size() const { return columns.size(); }
    void append(std::vector<double> column) { columns.push_back(std::move(column)); }

    /// Appends what the vector has beyond the span of an orthonormal basis, if that is more than
    /// `tolerance` times its norm. Returns whether it is.
    bool extend(std::vector<double> vector, double tolerance);

    /// vector += V coefficients.
    void expand(const double *coefficients, std::vector<double> &vector) const;

    /// V^T times each vector.
    Dense project(const std::vector<std::vector<double>> &vectors) const;
    Dense project(const std::vector<SparseVector> &vectors) const;

    /// V^T matrix V.
    Dense project(const GridMatrix &matrix) const;
    Dense project(const std::vector<DiscreteStep::Coupling> &entries) const;

  private:
    Dense summed(Dense matrix) const;

    const Grid grid;
    const unsigned int n_threads;
    std::vector<std::vector<double>> columns;
  };
} // namespace mlqs::detail
