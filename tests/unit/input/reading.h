#pragma once

#include "input/case_reader.h"
#include "support/input_error.h"
#include "support/scratch.h"

namespace mlqs::testing
{
  /// A case read from bytes, as the program would read it from `file`.
  struct Reading
  {
    explicit Reading(const std::string &bytes,
                     const std::vector<std::string> &assignments = {},
                     const std::filesystem::path &file = "case.prm")
    {
      detail::ParameterText text(record);
      text.read(bytes, file);
      for (const std::string &assignment : assignments)
        text.set(assignment);
      settings = text.settings();
      problem = detail::read_case(settings, record);
    }

    detail::ReadingRecord record;
    detail::Settings settings;
    detail::Case problem;
  };

  inline std::string refusal_of(const std::string &bytes,
                                const std::filesystem::path &file = "case.prm")
  {
    return input_error_of([&] { return Reading(bytes, {}, file); });
  }

  /// An input, and what the message about it must hold.
  using Refusals = std::vector<std::pair<std::string, std::vector<std::string>>>;
} // namespace mlqs::testing
