#pragma once

#include "problem/measured_field.h"

#include <memory>

namespace mlqs::detail
{
  /// What stands for a field where a formula compares it with a number, and so asks for an outline
  /// alone. A shape then computes no distance, and a mask loses its stairs.
  std::shared_ptr<const MeasuredField>
  compared_field(const std::shared_ptr<const MeasuredField> &field, double level);
} // namespace mlqs::detail
