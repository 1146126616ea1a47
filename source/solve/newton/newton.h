#pragma once

#include "base/observer.h"
#include "solve/newton/newton_problem.h"

#include <optional>

namespace mlqs::detail
{
  struct NewtonSettings
  {
    double beta = 1;
    double gamma = 0;
    double tolerance = 1e-8;
    /// If set, the iterate is nearly the solution for this beta. Otherwise it is ignored.
    std::optional<double> beta_of_start;
    /// There are bounds or sparsity. Without them the steps are iterative refinement.
    bool nonsmooth = true;
    /// Follows "Newton step 1" in the log, as in " on 64 x 64 cells".
    std::string label;
  };

  struct NewtonReport
  {
    /// Iterations and seconds are sums over the linear solves. The residuals are those at the start
    /// of each step, and the last is that of the nonlinear system. Warnings are only listed here.
    SolveReport total;
    /// Each is one linear solve.
    unsigned int steps = 0;
    /// Those on coarser meshes or on a reduced model, which have given the start.
    unsigned int preparatory_steps = 0;
    /// Of the time steps that were assembled on the way.
    double assembly_seconds = 0;
  };

  /**
   * Solves an optimality system with bounds or sparsity by the semismooth Newton method. Where that
   * does not converge quickly, an interior-point method first finds the active set.
   */
  NewtonReport solve_by_newton(NewtonProblem &problem,
                               const NewtonSettings &settings,
                               Observer &observer,
                               Iterate &iterate);
} // namespace mlqs::detail
