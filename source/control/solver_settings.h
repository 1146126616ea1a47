#pragma once

#include <string>

namespace mlqs::detail
{
  enum class Method
  {
    automatic,
    cg,
    minres,
    gmres,
    direct
  };

  enum class PreconditionerKind
  {
    automatic,
    schur_formed,
    schur_factored,
    schur_matching,
    coupled,
    amg,
    umfpack
  };

  /// The Solver section of a case. Zero stands for `auto` in the order, truncation and block size.
  struct SolverSettings
  {
    Method method = Method::automatic;
    PreconditionerKind preconditioner = PreconditionerKind::automatic;
    double tolerance = 1e-8;
    unsigned int max_iterations = 200;
    unsigned int max_order = 0;
    double truncation_tolerance = 0;
    unsigned int block_size = 0;
    unsigned int n_threads = 1;
  };

  /// The names in the parameter file.
  std::string to_string(Method method);
  std::string to_string(PreconditionerKind preconditioner);

  /// What decides which methods and preconditioners apply. It is known before assembly.
  struct ProblemStructure
  {
    bool control = true;
    /// K is symmetric: there is no convection.
    bool symmetric = true;
    /// K is sure to have a positive semidefinite symmetric part: no negative reaction or Robin
    /// term.
    bool coercive = true;
    /// The observation and control mass matrices are the same: no weight, region, sides, bounds or
    /// sparsity.
    bool equal_masses = true;
  };

  /// Why this pair of method and preconditioner cannot solve such a problem and what can, or "".
  std::string reason_to_refuse(const SolverSettings &settings, const ProblemStructure &structure);
} // namespace mlqs::detail
