#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace mlqs::detail
{
  struct CommandLine
  {
    enum class Action
    {
      solve,
      validate,
      help,
      version,
      print_parameters
    };

    Action action = Action::solve;
    /// "-" is standard input. Only `solve` and `validate` need one.
    std::filesystem::path case_file;
    std::vector<std::string> assignments;
    std::optional<std::string> output;
    std::optional<unsigned int> threads;
    bool quiet = false;
    bool convergence = false;
    /// "prm", "json" or "markdown".
    std::string parameter_format;
  };

  /// Takes the arguments after the program's name. Throws InputError.
  CommandLine parse_command_line(const std::vector<std::string> &arguments);

  std::string help_text();
} // namespace mlqs::detail
