#pragma once

#include <string>
#include <vector>

namespace mlqs::detail
{
  /// Advice for a name or symbol that people bring from other languages, or "".
  std::string advice_for(const std::string &word);

  /// Says that a "name" or "function" is not among those `known`, and what may have been meant.
  std::string describe_unknown(const std::string &kind,
                               const std::string &name,
                               const std::vector<std::string> &known);
} // namespace mlqs::detail
