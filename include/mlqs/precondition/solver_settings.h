#pragma once

#include <string>

namespace mlqs
{
  /// The iteration that solves an optimality system.
  enum class Method
  {
    automatic, ///< `gmres`, or `cg` with `schur_formed`.
    cg,        ///< On the Schur complement, with PreconditionSchur.
    minres,    ///< On the blocks (f, u, lambda), with PreconditionBlockDiagonal.
    gmres,     ///< On the blocks (u, lambda).
    direct     ///< One application of the factor. It may miss the tolerance.
  };

  /// What is factorised. S is the Schur complement, and s = 1 / sqrt(2 beta).
  enum class PreconditionerKind
  {
    automatic,      ///< The fastest that applies.
    schur_formed,   ///< S itself, in general quasiseparable arithmetic.
    schur_factored, ///< K + i s M, which gives S exactly.
    schur_matching, ///< K + s M, which gives S to a factor of two.
    coupled,        ///< The whole system, with two unknowns a node.
    amg,            ///< Nothing: Trilinos ML serves, for comparison.
    umfpack         ///< The whole system, by sparse LU.
  };

  /// The Solver section of a case file. Zero means automatic in order, truncation and block size.
  struct SolverSettings
  {
    Method method = Method::automatic;
    PreconditionerKind preconditioner = PreconditionerKind::automatic;

    /// The largest accepted residual, relative to the right-hand side.
    double tolerance = 1e-8;
    unsigned int max_iterations = 200;

    /// As in FactorizationSettings. An order that is given here is never raised.
    unsigned int max_order = 0;
    double truncation_tolerance = 0;
    unsigned int block_size = 0;
    unsigned int n_threads = 1;

    /// Lets the automatic choice turn to UMFPACK on a small problem where no order helps.
    bool allow_umfpack = true;
  };

  /// The name in a case file.
  std::string to_string(Method method);

  /// The name in a case file.
  std::string to_string(PreconditionerKind preconditioner);
} // namespace mlqs
