#pragma once

#include "problem/measured_field.h"

#include <string_view>

namespace mlqs::detail
{
  /// Arranges the rows of a CSV file, in any order, on their grid. Throws InputError, starting with
  /// `name`, if they leave gaps, contradict each other or form no grid.
  MeasuredField read_measured_field(std::string_view text,
                                    const std::string &name,
                                    const std::string &column,
                                    std::vector<std::string> &warnings);
} // namespace mlqs::detail
