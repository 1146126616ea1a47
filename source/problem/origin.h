#pragma once

#include <string>

namespace mlqs::detail
{
  /// Where a value was set, for messages.
  struct Origin
  {
    std::string entry;    ///< "Equation/Diffusion"
    std::string location; ///< "case.prm:12", "--set", or "default"

    /// "case.prm:12: Equation/Diffusion: " followed by the cause.
    std::string message(const std::string &cause) const
    {
      return location + ": " + entry + ": " + cause;
    }
  };
} // namespace mlqs::detail
