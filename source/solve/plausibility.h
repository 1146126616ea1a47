#pragma once

#include "fem/discrete_problem.h"

namespace mlqs::detail
{
  /// Warns of a state whose least or greatest value plainly leaves the range that its data allow.
  /// Collective.
  void warn_of_overshoot(const Case &problem,
                         const DiscreteProblem &discrete,
                         const std::array<Extreme, 2> &extremes,
                         Observer &observer);

  /// Says so if Beta was left at its default and the control's cost is most of the objective.
  void note_default_beta(const Case &problem, const Solution &solution, Observer &observer);
} // namespace mlqs::detail
