#pragma once

#include <mlqs/control/control_solver.h>

#include "solve/case_solver.h"
#include "solve/reporting.h"

namespace mlqs::detail
{
  /**
   * Solves the equation of one step, (K + C) u = load, or its transpose. One factor serves for as
   * long as the matrices stay the same, or so close that it converges fast.
   *
   * On a floating piece K is singular. There the diagonal entry of one node is doubled, which
   * removes the null space. For a load that balances, the result is zero at that node, and so
   * solves the singular system.
   */
  class StateSolver
  {
  public:
    StateSolver(const SolveContext &context, Observer &observer, double tolerance);

    /// Starts from `state`. Returns whether it has converged.
    bool solve(const DiscreteStep &step, const double *load, double *state);
    bool solve_transposed(const DiscreteStep &step, const double *target, double *adjoint);

    /// For each floating piece, the vector that K^T maps to zero. A load balances if it is
    /// orthogonal to each. Each has the mean one on its piece.
    std::vector<std::vector<double>> balance_weights(const DiscreteStep &step);

    /// The cost of all solves since the last call, with the residuals of the worst.
    SolveReport take_report();

    /// Takes that report into the one of an outer iteration, which then counts these iterations
    /// too.
    void add_report_to(SolveReport &outer);

  private:
    struct Direction
    {
      ControlSolver solver;
      /// Those that the solver was last given.
      SharedMatrix stiffness;
      SharedMatrix capacity;
    };

    bool run(Direction &direction, const DiscreteStep &step, const double *load, double *result);

    const SolveContext context;
    const double tolerance;
    Direction forward;
    Direction backward;
    SolveReport total = nothing_to_solve();
  };

  /// The StateSolver's report says why.
  struct SolveFailure
  {
  };

  inline void require(bool has_converged)
  {
    if (!has_converged)
      throw SolveFailure();
  }

  /// That of the equation of one step, which is what a StateSolver factorises.
  ProblemStructure forward_structure(const SolveContext &context, const DiscreteStep &step);

  double dot(const Ranks &ranks, const SparseVector &a, const double *b);

  /// vector += factor * sparse.
  void add_sparse(double *vector, double factor, const SparseVector &sparse);
} // namespace mlqs::detail
