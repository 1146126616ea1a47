#pragma once

#include <string>

namespace mlqs::testing
{
  /// Gives the bytes to the readers of cases, formulas and data, and returns how many accept them.
  /// A reader may refuse them with an InputError that names the input. All else throws.
  int read_in_every_way(const std::string &bytes);
} // namespace mlqs::testing
