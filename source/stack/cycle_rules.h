#pragma once

#include "stack/plane_cycle.h"
#include "stack/stack_shape.h"

namespace mlqs::detail
{
  /// How the planes of a level are factorised. `level` counts from the finest. The order is for
  /// each unknown of a node.
  FactorizationSettings
  plane_settings(const PlaneCycleSettings &settings, const StackShape &shape, unsigned int level);
} // namespace mlqs::detail
