#include "app/input.h"

#include "app/machine.h"
#include "app/memory_estimate.h"
#include "app/runtime.h"
#include "base/failures.h"
#include "base/text.h"
#include "fem/choice_of_assembler.h"
#include "input/case_reader.h"
#include "input/parameters.h"
#include "input/text_file.h"
#include "problem/input_limits.h"
#include "solve/simulation.h"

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

  Input read_input(const CommandLine &command_line, const Ranks &all)
  {
    Input input;
    ReadingRecord record;
    ParameterText text(record);
    // Standard input reaches the first rank alone.
    const std::filesystem::path &file = command_line.case_file;
    text.read(all.gather(all.rank() == 0 ? read_bytes(file, limits::parameter_bytes, "") : "")[0],
              file);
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
    all.total(0); // A rank that cannot read the data must not find the others gone.
    input.ranks = is_shared_by_ranks(input.problem) ? &all : &Ranks::alone();
    if (input.ranks->size() < all.size())
      record.notes.emplace_back(
          "Ranks",
          "This case runs on one rank of the " + std::to_string(all.size()) +
              ": ranks share only 3D cases, and in 2D the time steps of a control that is a field");
    input.requested_assembly = input.problem.assembly;
    input.problem.assembly = choose_assembler(input.problem, input.ranks->size());
    input.problem.solver.n_threads =
        command_line.threads.value_or(default_thread_count(*input.ranks));

    if (const std::string note = binding_note(input.problem.solver.n_threads, all); !note.empty())
      record.notes.emplace_back("Threads", note);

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
                         estimate_memory(input.problem, input.ranks->size()),
                         peak_memory_bytes};
    return input;
  }

  std::optional<std::string> requested_information(const std::vector<std::string> &arguments)
  try
  {
    const CommandLine command_line = parse_command_line(arguments);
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
  catch (const InputError &)
  {
    return std::nullopt;
  }
} // namespace mlqs::detail
