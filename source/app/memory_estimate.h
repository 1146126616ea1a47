#pragma once

#include "problem/case.h"

namespace mlqs::detail
{
  /// What a run adds to the resident size of the program at its peak, in bytes.
  double estimate_memory(const Case &problem);

  /// Throws SystemFailure, with the estimate and the limit, if the run cannot fit.
  void refuse_if_too_large(const Case &problem);
} // namespace mlqs::detail
