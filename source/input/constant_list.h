#pragma once

#include "input/parameter_text.h"

namespace mlqs::detail
{
  /// Puts the definitions of `later` in the place of those of the same name, and adds the others.
  /// Each then follows those that it uses. An empty `later` clears the list, and a malformed list
  /// comes back as it is, for its reader to refuse. Throws InputError for a circle of definitions.
  Setting merge_constants(const Setting &earlier, const Setting &later);

  /// The names to which the two lists give different definitions.
  std::vector<std::string> redefined_constants(const Setting &one, const Setting &other);
} // namespace mlqs::detail
