#pragma once

#include "fem/discrete_problem.h"

#include <functional>

namespace mlqs::detail
{
  /// Solves one linear optimality system from the start in `state` and `adjoint`.
  using LinearSolve = std::function<SolveReport(const ControlSystem &system,
                                                const SolverSettings &settings,
                                                dealii::Vector<double> &state,
                                                dealii::Vector<double> &adjoint)>;

  struct NewtonReport
  {
    /// Iterations and seconds are sums. The residuals are those of the nonlinear system.
    SolveReport total;
    unsigned int steps = 0;
  };

  /**
   * Solves a problem with bounds or sparsity by the semismooth Newton (primal-dual active set)
   * method. `state` and `adjoint` hold the solution for `previous_beta`, or zero if there is none.
   */
  NewtonReport solve_by_active_sets(const DiscreteProblem &problem,
                                    double beta,
                                    std::optional<double> previous_beta,
                                    const SolverSettings &settings,
                                    const LinearSolve &linear_solve,
                                    Observer &observer,
                                    dealii::Vector<double> &state,
                                    dealii::Vector<double> &adjoint);
} // namespace mlqs::detail
