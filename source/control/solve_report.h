#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace mlqs::detail
{
  /// What one linear solve did.
  struct SolveReport
  {
    /// The solution is finite and its recomputed residual meets the tolerance or round-off's floor.
    bool converged = false;
    std::string method;
    std::string preconditioner;
    unsigned int iterations = 0;
    /// Recomputed from the sparse matrices, relative to the right-hand side.
    double residual = 0;
    std::vector<double> residual_history;
    /// If not converged: the likely cause and what to change.
    std::string diagnosis;
    unsigned int max_order = 0;
    std::size_t preconditioner_bytes = 0;
    double setup_seconds = 0;
    double solve_seconds = 0;
  };
} // namespace mlqs::detail
