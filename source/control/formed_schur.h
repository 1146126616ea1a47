#pragma once

#include <mlqs/grid_shape.h>

#include "control/solver_settings.h"

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <functional>
#include <memory>

namespace mlqs::detail
{
  /**
   * The route of Gondzio and Zhlobich (2011): S = M / (2 beta) + K M^-1 K^T is formed in two-level
   * quasiseparable arithmetic and factorised approximately. The result is symmetric and positive
   * definite, also for a nonsymmetric K.
   */
  class FormedSchurInverse
  {
  public:
    /// Reads the order, truncation tolerance and block size from `settings`. Throws SingularPivot,
    /// with a message for the user, if they allow no positive definite factorisation.
    FormedSchurInverse(const dealii::SparseMatrix<double> &stiffness,
                       const dealii::SparseMatrix<double> &mass,
                       const GridShape &grid,
                       double beta,
                       const SolverSettings &settings,
                       const std::function<void(double)> &progress = {});
    ~FormedSchurInverse();

    /// Applies the approximate inverse of S.
    void vmult(dealii::Vector<double> &dst, const dealii::Vector<double> &src) const;

    unsigned int max_order() const;
    std::size_t memory_consumption() const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace mlqs::detail
