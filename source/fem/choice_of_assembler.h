#pragma once

#include "problem/case.h"

namespace mlqs::detail
{
  /// Solver/Assembly, with `auto` decided. `n_ranks` share the case. Throws InputError.
  Assembly choose_assembler(const Case &problem, unsigned int n_ranks);
} // namespace mlqs::detail
