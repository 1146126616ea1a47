#pragma once

#include "problem/case.h"

namespace mlqs::detail
{
  /// Memory that grows with the number of something other than nodes and steps.
  struct FeatureMemory
  {
    double bytes = 0;
    /// For messages: "100000 readings", and what to do about them.
    std::string cause;
    std::string advice;
  };

  /// Of readings, actuators and floating pieces, on a rank that has this share of the nodes or
  /// steps.
  std::vector<FeatureMemory> memory_of_features(const Case &problem, double share);

  /// The field is found from one adjoint for each reading, so that only the equation is factorised.
  bool likely_in_space_of_readings(const Case &problem);

  /// Of the whole box, and one step for a steady case. No size overflows these.
  double n_nodes(const Case &problem);
  double n_steps(const Case &problem);
} // namespace mlqs::detail
