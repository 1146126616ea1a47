#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace mlqs
{
  /// What one linear solve did.
  struct SolveReport
  {
    /// The solution is finite, and its residual and estimated error are small enough.
    bool converged = false;

    /// Those that were used, by their names in a case file.
    std::string method;
    std::string preconditioner;
    unsigned int iterations = 0;

    /// Recomputed from the matrices, relative to the right-hand side.
    double residual = 0;

    /// At the start, and after each iteration.
    std::vector<double> residual_history;

    /// If not converged: the likely cause and what to change.
    std::string diagnosis;

    /// Why a converged solution may be less accurate than was asked.
    std::vector<std::string> warnings;

    unsigned int max_order = 0;
    std::size_t preconditioner_bytes = 0;
    double setup_seconds = 0;
    double solve_seconds = 0;
  };
} // namespace mlqs
