#pragma once

#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// Gives every value its meaning, checks its range, and reads the measured data. Leaves the
  /// output directory empty if the settings do. Throws InputError.
  Case read_case(const Settings &settings, ReadingRecord &record);

  /// The file that a setting names.
  std::filesystem::path file_named_by(const Setting &setting);
} // namespace mlqs::detail
