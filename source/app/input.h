#pragma once

#include "app/command_line.h"
#include "output/run_description.h"

namespace mlqs::detail
{
  /// All that the user has asked of a run.
  struct Input
  {
    /// With its output directory and its number of threads decided.
    Case problem;
    RunDescription description;
  };

  /// Reads the case file, then applies the command line. Throws InputError.
  Input read_input(const CommandLine &command_line);

  /// What --help, --version or --print-parameters prints, or nothing if a case is to be run.
  std::optional<std::string> requested_information(const CommandLine &command_line);
} // namespace mlqs::detail
