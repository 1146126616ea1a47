#pragma once

#include <mlqs/control/solve_report.h>

#include "base/observer.h"
#include "control/optimality_system.h"

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

namespace mlqs::detail
{
  /// K u = d on the free nodes, which form `grid`.
  struct ForwardSystem
  {
    GridShape grid;
    ProblemStructure structure;
    const dealii::SparseMatrix<double> &stiffness;
    const dealii::Vector<double> &load;
  };

  /**
   * The optimality system on the free nodes, with the control f = lambda / (2 beta) eliminated:
   *
   *     Mo u + K^T lambda          = b    (target)
   *     K u - Mc lambda / (2 beta) = d    (load)
   *
   * The three matrices share one nine-point sparsity pattern.
   */
  struct ControlSystem
  {
    GridShape grid;
    ProblemStructure structure;
    const dealii::SparseMatrix<double> &stiffness;
    const dealii::SparseMatrix<double> &observation_mass;
    const dealii::SparseMatrix<double> &control_mass;
    double beta;
    const dealii::Vector<double> &target;
    const dealii::Vector<double> &load;
  };

  OptimalitySystem convert(const ControlSystem &system);

  /// Solves from the start in `state`. A failure to converge is reported, not thrown.
  SolveReport solve(const ForwardSystem &system,
                    const SolverSettings &settings,
                    Observer &observer,
                    dealii::Vector<double> &state);

  /// Solves from the start in `state` and `adjoint`. A failure to converge is reported, not thrown.
  SolveReport solve(const ControlSystem &system,
                    const SolverSettings &settings,
                    Observer &observer,
                    dealii::Vector<double> &state,
                    dealii::Vector<double> &adjoint);
} // namespace mlqs::detail
