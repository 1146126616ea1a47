#pragma once

#include "base/failures.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace mlqs::testing
{
  /// Whether `text` holds every one of `parts`.
  inline ::testing::AssertionResult mentions(const std::string &text,
                                             const std::vector<std::string> &parts)
  {
    for (const std::string &part : parts)
      if (text.find(part) == std::string::npos)
        return ::testing::AssertionFailure() << "no \"" << part << "\" in: " << text;
    return ::testing::AssertionSuccess();
  }

  /// The message of the InputError that `action` throws, or "(accepted)".
  template <typename Action>
  std::string input_error_of(const Action &action)
  {
    try
    {
      action();
    }
    catch (const detail::InputError &error)
    {
      return error.what();
    }
    return "(accepted)";
  }
} // namespace mlqs::testing
