#pragma once

#include "stack/planes/plane_cycle.h"
#include "stack/planes/stack_shape.h"

namespace mlqs::detail
{
  /// The planes turn for an axis whose find_overlaps() is larger by this factor.
  constexpr double overlap_worth_turning = 1.4;

  /// Adapts what choose_plane_cycle() gave for a coupled system to where its two masses lie, as
  /// find_overlaps() tells it.
  void adapt_to_regions(PlaneCycleSettings &settings,
                        const std::array<double, 3> &overlaps,
                        bool is_distributed);

  /// How the planes of a level are factorised. `level` counts from the finest. The order is for
  /// each unknown of a node.
  FactorizationSettings
  plane_settings(const PlaneCycleSettings &settings, const StackShape &shape, unsigned int level);
} // namespace mlqs::detail
