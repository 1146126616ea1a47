#include "app/input.h"

#include "app/machine.h"
#include "app/memory_estimate.h"
#include "app/runtime.h"
#include "base/text.h"
#include "input/case_reader.h"
#include "input/parameters.h"

namespace mlqs::detail
{
  namespace
  {
    std::filesystem::path default_directory(const std::filesystem::path &case_file)
    {
      const std::filesystem::path name = case_file == "-" ? "stdin" : case_file.stem();
      return "output" / (name == "." || name == ".." ? case_file.filename() : name);
    }

  } // namespace

  Input read_input(const CommandLine &command_line)
  {
    Input input;
    ReadingRecord record;
    ParameterText text(record);
    text.read_file(command_line.case_file);
    for (const std::string &assignment : command_line.assignments)
      text.set(assignment);

    Parameters parameters;
    for (const auto &[path, setting] : text.settings())
      parameters.set(setting);
    input.problem = read_case(parameters.settings(), record);

    std::filesystem::path &directory = input.problem.output.directory;
    if (command_line.output)
      directory = *command_line.output;
    else if (directory.empty())
      directory = default_directory(command_line.case_file);
    input.problem.solver.n_threads = command_line.threads.value_or(default_thread_count());

    record.effective_values["Output/Directory"] = directory.string();
    for (const auto &[path, value] : record.effective_values)
      parameters.set({spell_value(value), {path, ""}, {}});
    input.description = {version_line(),
                         record.files,
                         record.warnings,
                         record.notes,
                         std::string(effective_parameters_heading) +
                             " Running this file gives the same result.\n" +
                             parameters.values_as_prm(),
                         estimate_memory(input.problem),
                         peak_memory_bytes};
    return input;
  }

  std::optional<std::string> requested_information(const CommandLine &command_line)
  {
    switch (command_line.action)
    {
    case CommandLine::Action::help:
      return help_text();
    case CommandLine::Action::version:
      return version_line() + "\n";
    case CommandLine::Action::print_parameters:
      return Parameters().reference(command_line.parameter_format);
    default:
      return std::nullopt;
    }
  }
} // namespace mlqs::detail
