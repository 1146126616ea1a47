#pragma once

#include "grid/approximate_inverse.h"
#include "grid/balanced_operator.h"
#include "solvers/peers/options.h"

namespace mlqs::benchmark
{
  /// An entry of peers.json.
  struct Peer
  {
    /// "pfmg", "smg", "boomeramg", "ml", "geometric", "mumps", "cholmod" or "fftw".
    std::string solver;

    /// What the solver inverts, and in which Krylov method. doc/performance.md lists the forms.
    std::string form;

    Options options;

    /// Those of reduced-space CG, which runs inside a single step of the outer iteration.
    unsigned int inner_iterations = 0;

    /// For SolverHooks::make_preconditioner.
    detail::ApproximateInverse precondition(const detail::BalancedOperator &system);
  };
} // namespace mlqs::benchmark
