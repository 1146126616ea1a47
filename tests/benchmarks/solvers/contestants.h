#pragma once

#include "control/balanced_system.h"
#include "control/solve_report.h"
#include "solvers/peers/options.h"

namespace mlqs::benchmark
{
  /// An entry of peers.json.
  struct Peer
  {
    /// "ml", "boomeramg", "geometric", "mumps" or "fftw".
    std::string solver;

    /// What the solver inverts, and in which Krylov method:
    /// - "gmres": K, or for a control problem K + s M inside PRESB;
    /// - "minres": K + s M inside the block-diagonal preconditioner of the 3 x 3 system;
    /// - "complex": K + i s M, in GMRES;
    /// - "coupled": the whole system with two unknowns a node and K on the diagonal, in GMRES;
    /// - "symmetric": the same with the mass matrices on the diagonal.
    std::string form;

    Options options;
  };

  /// What a peer needs once in a process, and is not timed: MPI, and flushing denormals as our
  /// kernels do.
  void prepare_for_peers();

  /// Solves with the same Krylov code as mlqs, but stops on the residual alone. `adjoint` may be
  /// null.
  detail::SolveReport solve_with_peer(const Peer &peer,
                                      const detail::BalancedSystem &system,
                                      detail::SolverSettings settings,
                                      double *state,
                                      double *adjoint);
} // namespace mlqs::benchmark
