#pragma once

#include <mlqs/precondition/solver_settings.h>

namespace mlqs::detail
{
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

    unsigned int dimension = 2;

    /// All time steps are solved at once.
    bool in_time = false;

    /// Several ranks share the system.
    bool distributed = false;
  };

  /// Why this pair of method and preconditioner cannot solve such a problem and what can, or "".
  std::string reason_to_refuse(const SolverSettings &settings, const ProblemStructure &structure);
} // namespace mlqs::detail
