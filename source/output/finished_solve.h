#pragma once

#include "problem/solution.h"

namespace mlqs::detail
{
  /// Wall-clock times. `total` also holds reading and evaluating the solution.
  struct Seconds
  {
    double assembly = 0;
    double setup = 0;
    double solve = 0;
    double output = 0;
    double total = 0;
  };

  /// What is kept of the solve for one value of beta.
  struct FinishedSolve
  {
    /// Without its fields.
    Solution solution;
    Seconds seconds;
  };
} // namespace mlqs::detail
