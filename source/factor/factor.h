#pragma once

#include <mlqs/factor/stencil_matrix.h>

#include "base/memory.h"
#include "factor/plan.h"

#include <array>
#include <vector>

namespace mlqs::detail
{
  /// The stored lines of a factorisation.
  struct Factor
  {
    std::vector<StoredLine> lines;
    std::array<Arena, 2> storage;
    /// The matrix was multiplied by the square of this, to bring it into single precision's range.
    double reference_scale = 1;
  };

  /// Eliminates from both ends towards the middle line. Throws SingularPivot.
  template <typename Number>
  Factor eliminate_lines(const Plan &plan,
                         const StencilMatrix<Number> &matrix,
                         const std::function<void(double)> &progress);

  /// The memory that substitute() needs.
  std::size_t substitution_workspace_bytes(const Plan &plan);

  /// Solves with the factor. A node takes `node_size` doubles of the vectors.
  void substitute(const Plan &plan,
                  const Factor &factor,
                  std::size_t node_size,
                  bool transposed,
                  const double *right_hand_side,
                  double *solution,
                  std::byte *workspace);
} // namespace mlqs::detail
