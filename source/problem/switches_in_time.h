#pragma once

#include "base/observer.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// In each step within which a source or a flux switches, it gets its mean over that step, and
  /// so delivers its energy. Reaction and Robin do too, since they often share a factor with those.
  Case with_means_over_steps(Case problem);

  /// Warns of sources and boundary data that change too fast for the steps.
  void warn_of_unseen_pulses(const Case &problem, Observer &observer);
} // namespace mlqs::detail
