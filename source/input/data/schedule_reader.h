#pragma once

#include "problem/schedule.h"

#include <string>
#include <string_view>

namespace mlqs::detail
{
  // The amplitudes that an earlier run wrote. Both throw InputError, starting with `file`.

  /// A row holds from the time of the row before up to its own.
  Schedule read_history_schedule(std::string_view text, const std::string &file);

  /// A steady run gives one interval, which ends at infinity.
  Schedule read_summary_schedule(std::string_view text, const std::string &file);
} // namespace mlqs::detail
