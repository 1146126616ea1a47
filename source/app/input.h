#pragma once

#include "app/command_line.h"
#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// All that the user has asked of a run.
  struct Input
  {
    /// With its output directory and its number of threads decided.
    Case problem;
    /// A parameter file that gives the same case.
    std::string effective_parameters;
    /// The case file comes first among the files.
    ReadingRecord record;
  };

  /// How `effective_parameters` starts.
  constexpr std::string_view effective_parameters_heading = "# Every value of a run of mlqs.";

  /// Reads the case file, then applies the command line. Throws InputError.
  Input read_input(const CommandLine &command_line);

  /// What --help, --version or --print-parameters prints, or nothing if a case is to be run.
  std::optional<std::string> requested_information(const CommandLine &command_line);
} // namespace mlqs::detail
