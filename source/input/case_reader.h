#pragma once

#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// Gives every value its meaning, checks its range, and reads the measured data. Leaves the
  /// output directory empty if the settings do. Throws InputError.
  Case read_case(const Settings &settings, ReadingRecord &record);
} // namespace mlqs::detail
