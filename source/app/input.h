#pragma once

#include "app/command_line.h"
#include "base/ranks.h"
#include "output/run_description.h"

namespace mlqs::detail
{
  /// All that the user has asked of a run.
  struct Input
  {
    /// With its output directory and its number of threads decided.
    Case problem;
    /// As the case has it, perhaps `automatic`.
    Assembly requested_assembly = Assembly::automatic;
    RunDescription description;
    /// Those that solve the case: all, or each alone if it cannot be shared.
    const Ranks *ranks = nullptr;
  };

  /// Reads the case file, then applies the command line. Throws InputError. Collective.
  Input read_input(const CommandLine &command_line, const Ranks &all);

  /// What --help, --version or --print-parameters prints, or nothing for other arguments, also bad
  /// ones.
  std::optional<std::string> requested_information(const std::vector<std::string> &arguments);
} // namespace mlqs::detail
