#include "input/parameters.h"

#include "input/entries.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

#include <sstream>

namespace mlqs::detail
{
  namespace
  {
    using dealii::ParameterHandler;

    template <typename Action>
    void in_section_of(const Entry &entry, ParameterHandler &handler, const Action &action)
    {
      if (!entry.section.empty())
        handler.enter_subsection(entry.section);
      action();
      if (!entry.section.empty())
        handler.leave_subsection();
    }

    std::string print(const ParameterHandler &handler, ParameterHandler::OutputStyle style)
    {
      std::ostringstream text;
      handler.print_parameters(text, style | ParameterHandler::KeepDeclarationOrder);
      return text.str();
    }

    std::string markdown_reference()
    {
      std::string text = "# Parameters\n\n"
                         "Every entry of a case file. [Input](input.md) describes the syntax of "
                         "files, formulas and numbers.\n"
                         "`mlqs --print-parameters=markdown` generates this page.\n";
      const std::string *section = nullptr;
      for (const Entry &entry : entries())
      {
        if (!section || *section != entry.section)
          text += "\n## " + (entry.section.empty() ? "Top level" : entry.section) +
                  "\n\n| Entry | Default | Value | Meaning |\n|---|---|---|---|\n";
        section = &entry.section;
        text += "| `" + entry.name + "` | " +
                (entry.default_value.empty() ? "empty" : "`" + entry.default_value + "`") + " | " +
                boost::replace_all_copy(entry.form, "|", "\\|") + " | " + entry.documentation +
                " |\n";
      }
      return text;
    }
  } // namespace

  Parameters::Parameters()
      : store(std::make_unique<ParameterHandler>())
  {
    // ValueReader checks the values: patterns know no constants, and a '{' switches them off.
    for (const Entry &entry : entries())
    {
      const std::string documentation = entry.documentation + " Value: " + entry.form + ".";
      in_section_of(entry, *store,
                    [&]
                    {
                      store->declare_entry(entry.name, entry.default_value,
                                           dealii::Patterns::Anything(), documentation);
                    });
      origins[entry.path()].first = {entry.path(), "default"};
    }
  }

  Parameters::~Parameters() = default;

  void Parameters::set(const Setting &setting)
  {
    const Entry &entry = entry_at(setting.origin.entry);
    in_section_of(entry, *store, [&] { store->set(entry.name, setting.value); });
    origins[entry.path()] = {setting.origin, setting.base};
  }

  Settings Parameters::settings() const
  {
    Settings result;
    for (const Entry &entry : entries())
    {
      const auto &[origin, base] = origins.at(entry.path());
      result[entry.path()] = {entry.section.empty() ? store->get(entry.name)
                                                    : store->get({entry.section}, entry.name),
                              origin, base};
    }
    return result;
  }

  std::string Parameters::values_as_prm() const
  {
    return print(*store, ParameterHandler::ShortPRM);
  }

  std::string Parameters::reference(const std::string &format) const
  {
    return format == "markdown"
               ? markdown_reference()
               : print(*store, format == "json" ? ParameterHandler::JSON : ParameterHandler::PRM);
  }
} // namespace mlqs::detail
