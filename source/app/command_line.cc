#include "app/command_line.h"

#include "base/failures.h"
#include "base/text.h"

#include <boost/program_options.hpp>

#include <cmath>
#include <sstream>

namespace mlqs::detail
{
  namespace
  {
    namespace po = boost::program_options;

    po::options_description describe_options()
    {
      po::options_description options("Options", 100);
      const auto text = [](const char *name) { return po::value<std::string>()->value_name(name); };
      auto add = options.add_options();
      add("set", text("\"ENTRY = VALUE\""),
          "override an entry, as in \"Mesh/Cells = 256\"; may be repeated");
      add("output", text("DIR"), "where the results go (default: output/<name of the case>)");
      add("threads", text("N"),
          "the most threads to use (default: OMP_NUM_THREADS, else the cores)");
      add("quiet", "print only warnings and errors; log.txt stays complete");
      add("validate", "run every check short of solving, and write nothing");
      add("convergence", "also solve on other meshes and time steps, and estimate the errors");
      add("print-parameters", text("FORMAT")->implicit_value("prm"),
          "print every entry with its default, as prm, json or markdown");
      add("version", "print the versions and the SIMD kernel in use");
      add("help,h", "print this text");
      return options;
    }

    [[noreturn]] void fail(const std::string &cause)
    {
      throw InputError(cause + "\nTry 'mlqs --help'.");
    }

    std::vector<po::option> tokenize_arguments(const std::vector<std::string> &arguments)
    {
      const po::options_description options = describe_options();
      try
      {
        // An abbreviation that works today would be a promise for ever.
        const int style =
            po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
        return po::command_line_parser(arguments).options(options).style(style).run().options;
      }
      catch (const po::unknown_option &error)
      {
        std::vector<std::string> names;
        for (const auto &option : options.options())
          names.push_back("--" + option->long_name());
        const std::string name = error.get_option_name();
        fail("there is no option " + in_quotes(name) + "; the nearest is '" +
             nearest(name.substr(0, name.find('=')), names) + "'");
      }
      catch (const po::error &error)
      {
        fail(error.what());
      }
    }

    unsigned int thread_count(const std::string &text)
    {
      constexpr unsigned int most = 4096;
      const double count = to_number(trim(text)).value_or(0);
      if (count < 1 || count > most || count != std::floor(count))
        fail("--threads takes a whole number from 1 to " + std::to_string(most) + ", not " +
             in_quotes(text));
      return static_cast<unsigned int>(count);
    }

    std::string parameter_format(const std::string &text)
    {
      std::string format = text.empty() ? "prm" : lower_case(text);
      if (format != "prm" && format != "json" && format != "markdown")
        fail("--print-parameters takes prm, json or markdown, not " + in_quotes(text));
      return format;
    }
  } // namespace

  CommandLine parse_command_line(const std::vector<std::string> &arguments)
  {
    using Action = CommandLine::Action;
    CommandLine result;
    const auto request = [&](Action action) { result.action = std::max(result.action, action); };

    for (const po::option &option : tokenize_arguments(arguments))
    {
      const std::string &name = option.string_key;
      const std::string value = option.value.empty() ? "" : option.value.front();
      if (name.empty() && !result.case_file.empty())
        fail("a run takes one case file, but " + in_quotes(value) + " follows " +
             in_quotes(result.case_file.string()) + "; put quotes around what has spaces in it");
      if (name == "output" && (value.empty() || starts_with(value, "--")))
        fail("--output needs a directory");

      if (name.empty())
        result.case_file = value;
      else if (name == "set")
        result.assignments.push_back(value);
      else if (name == "output")
        result.output = value;
      else if (name == "threads")
        result.threads = thread_count(value);
      else if (name == "quiet")
        result.quiet = true;
      else if (name == "convergence")
        result.convergence = true;
      else if (name == "print-parameters")
      {
        request(Action::print_parameters);
        result.parameter_format = parameter_format(value);
      }
      else
        request(name == "validate" ? Action::validate
                : name == "help"   ? Action::help
                                   : Action::version);
    }

    const bool needs_case = result.action == Action::solve || result.action == Action::validate;
    if (needs_case && result.case_file.empty())
      fail("no case file is given");
    if (result.action == Action::print_parameters &&
        !(result.case_file.empty() && result.assignments.empty()))
      fail("--print-parameters prints the defaults, and takes no case; each run writes its own "
           "values to parameters.prm");
    return result;
  }

  std::string help_text()
  {
    std::ostringstream text;
    text
        << "Solves an optimal control problem for an elliptic or parabolic equation, in 2D or "
           "3D.\n\n"
           "Usage: mlqs CASE.prm [--set \"Mesh/Cells = 256\"]... [--output DIR] [--threads N]\n"
           "            [--quiet] [--validate] [--convergence]\n"
           "       mlqs --help | --version | --print-parameters[=prm|json|markdown]\n\n"
           "With - for CASE.prm, the case is read from standard input.\n\n"
        << describe_options()
        << "\nExit status:\n"
           "  0  solved, and the recomputed residual meets the tolerance. A warning says where it\n"
           "     does not: at the floor that round-off sets, or below 0.1 with Method = direct\n"
           "  1  too little memory or disk space, or no permission\n"
           "  2  bad input or usage\n"
           "  3  not converged, or the problem is singular\n";
    return text.str();
  }
} // namespace mlqs::detail
