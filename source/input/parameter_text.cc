#include "input/parameter_text.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/constant_list.h"
#include "input/entries.h"
#include "input/text_file.h"
#include "problem/input_limits.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {

    /// A line cut into its first word, in lower case, and the rest.
    struct Statement
    {
      explicit Statement(std::string_view line)
      {
        line = trim(line);
        const auto is_letter = [](char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; };
        const std::size_t length =
            std::find_if_not(line.begin(), line.end(), is_letter) - line.begin();
        rest = trim(line.substr(length));
        if (rest.empty() || rest.data() != line.data() + length)
          keyword = lower_case(line.substr(0, length));
      }

      bool is_known() const
      {
        return (keyword == "set" && rest.find('=') != npos) || keyword == "subsection" ||
               keyword == "include" || (keyword == "end" && rest.empty());
      }

      std::string keyword;
      std::string_view rest;
    };

    /// A '#' starts a comment, except inside a value that is in quotes as a whole.
    std::string_view without_comment(std::string_view line)
    {
      line = trim(line);
      const std::size_t hash = line.find('#');
      const std::size_t opening = line.find_first_of("\"'");
      if (hash != npos && opening < hash)
      {
        const std::string_view before = trim(line.substr(0, opening));
        if (ends_with(before, "=") || lower_case(before) == "include")
          for (std::size_t i = opening; (i = line.find(line[opening], i + 1)) != npos;)
            if (const std::string_view rest = trim(line.substr(i + 1));
                rest.empty() || rest[0] == '#')
              return line.substr(0, i + 1);
      }
      return trim(line.substr(0, hash));
    }

    std::string display_name(const std::filesystem::path &file)
    {
      return file == "-" ? "<stdin>" : file.string();
    }
  } // namespace

  /// The state within one file.
  class ParameterText::FileReader
  {
  public:
    FileReader(ParameterText &owner,
               std::string_view bytes,
               const std::filesystem::path &file,
               const std::string &section)
        : owner(owner)
        , file(file)
        , text(decode(bytes, display_name(file)))
        , lines(text)
        , section(section)
    {
      owner.total_bytes += bytes.size();
      owner.record.files.push_back(file);
    }

    void run()
    {
      owner.open_files.push_back(file);
      while (!lines.at_end())
      {
        first_line = lines.number() + 1;
        execute(logical_line());
      }
      if (section_line > 0)
        throw InputError(location(section_line) + ": subsection '" + section + "' has no 'end'");
      owner.open_files.pop_back();
    }

  private:
    std::string location(std::size_t line) const
    {
      return display_name(file) + ":" + std::to_string(line);
    }

    std::string location() const { return location(first_line); }

    [[noreturn]] void fail(const std::string &cause) const
    {
      throw InputError(location() + ": " + cause);
    }

    /// Joins lines that end in a backslash, with nothing between them, as deal.II does.
    std::string logical_line()
    {
      std::string joined;
      while (true)
      {
        const std::string_view line = trim(lines.next());
        const std::string_view code = without_comment(line);
        joined += code;
        if (!ends_with(code, "\\"))
        {
          if (ends_with(line, "\\"))
            after_continued_comment(trim(joined).empty());
          return joined;
        }
        joined.pop_back();
        if (Statement(without_comment(lines.peek())).is_known() && !trim(joined).empty())
          throw InputError(location(lines.number()) + ": the backslash at the end joins line " +
                           std::to_string(lines.number() + 1) + " to this one; remove it");
      }
    }

    /// deal.II drops the line after such a comment. That is meant only if it is no statement.
    void after_continued_comment(bool is_whole_line)
    {
      for (bool continued = true; continued;)
      {
        const std::string_view next = without_comment(lines.peek());
        if (next.empty())
          return;
        const auto message = [this](const char *before, const char *after)
        {
          return location(lines.number()) + ": the comment ends in a backslash" + before +
                 " line " + std::to_string(lines.number() + 1) + after;
        };
        if (Statement(next).is_known())
          return owner.record.warnings.push_back(message(";", " is read all the same"));
        if (!is_whole_line)
          throw InputError(message(", which would hide",
                                   "; to continue a value, put the backslash before the comment"));
        owner.record.warnings.push_back(message(", so", " is a comment too"));
        continued = ends_with(trim(lines.next()), "\\");
      }
    }

    void execute(const std::string &line)
    {
      const Statement statement(line);
      if (statement.keyword == "set")
        set(statement.rest);
      else if (statement.keyword == "subsection")
        enter(unquote(statement.rest));
      else if (statement.keyword == "end")
        leave(statement.rest);
      else if (statement.keyword == "include")
        include(unquote(statement.rest));
      else if (!trim(line).empty())
        fail("cannot read " + in_quotes(trim(line)) +
             "; a line is 'set NAME = VALUE', 'subsection NAME', 'end', 'include FILE' or a "
             "comment after '#', and continues only after a backslash");
    }

    void enter(std::string_view name)
    {
      const std::string found = find_section(name, location());
      if (!section.empty())
        fail("subsection '" + found + "' is inside '" + section + "'" +
             (section_line > 0 ? " of line " + std::to_string(section_line) : "") +
             "; an 'end' is missing above");
      section = found;
      section_line = first_line;
    }

    void leave(std::string_view name)
    {
      if (section_line == 0)
        fail("this 'end' closes no subsection of this file");
      if (!name.empty() && name_key(name) != name_key(section) && name_key(name) != "subsection")
        fail(in_quotes(name) + " follows the 'end' of subsection '" + section + "'");
      section.clear();
      section_line = 0;
    }

    void set(std::string_view assignment)
    {
      const std::size_t equals = assignment.find('=');
      if (equals == npos)
        fail("an '=' is missing in " + in_quotes(assignment) + "; write 'set NAME = VALUE'");
      const std::string path =
          find_entry(section, unquote(assignment.substr(0, equals)), location()).path();
      const std::string value(trim(assignment.substr(equals + 1)));

      const Setting setting{value, {path, location()}, file.parent_path()};
      const auto [earlier, is_first] = own.emplace(path, setting);
      if (!is_first && earlier->second.value != value)
        fail(path + " is set twice: to " + in_quotes(value) + " here, and to " +
             in_quotes(earlier->second.value) + " at " + earlier->second.origin.location +
             "; remove one of the two lines");
      own[path] = setting;
      owner.values[path] =
          path == "Constants" ? merge_constants(owner.values[path], setting) : setting;
    }

    void include(std::string_view name)
    {
      if (name.empty())
        fail("'include' needs a file name");
      const std::filesystem::path included = resolve_path(name, file.parent_path());
      refuse_cycle(included);
      if (owner.open_files.size() > limits::include_depth)
        fail("includes are nested deeper than " + std::to_string(limits::include_depth) +
             " levels");
      if (owner.record.files.size() > limits::included_files)
        fail("more than " + std::to_string(limits::included_files) + " files are included");
      const std::string bytes = read_bytes(included, limits::parameter_bytes, location() + ": ");
      if (owner.total_bytes + bytes.size() > limits::parameter_bytes)
        fail("with this file the case is larger than the limit of " +
             std::to_string(limits::parameter_bytes >> 20) + " MiB");

      std::vector<const Setting *> in_force;
      for (const auto &[path, setting] : own)
        if (path != "Constants" && owner.values[path].origin.location == setting.origin.location)
          in_force.push_back(&setting);
      const Setting constants_before = owner.values["Constants"];
      FileReader(owner, bytes, included, section).run();
      if (const auto mine = own.find("Constants"); mine != own.end())
        if (const std::vector<std::string> names =
                redefined_constants(constants_before, owner.values["Constants"]);
            !names.empty())
          owner.record.warnings.push_back(mine->second.origin.message(
              join(names, ", ") + " replaced by " + included.string() +
              ", which is included further down; put the include first"));
      for (const Setting *setting : in_force)
        if (const Setting &now = owner.values[setting->origin.entry];
            now.origin.location != setting->origin.location && now.value != setting->value)
          owner.record.warnings.push_back(setting->origin.message(
              "replaced by " + now.origin.location + ", which is included further down"));
    }

    void refuse_cycle(const std::filesystem::path &included) const
    {
      std::vector<std::string> cycle;
      std::error_code missing;
      for (const std::filesystem::path &open : owner.open_files)
        if (!cycle.empty() || equivalent(open, included, missing))
          cycle.push_back(display_name(open));
      if (!cycle.empty())
        fail("the includes form a cycle: " + join(cycle, " -> ") + " -> " + included.string());
    }

    ParameterText &owner;
    const std::filesystem::path file;
    const std::string text;
    LineReader lines;
    std::string section;
    /// Where this file opened `section`, or zero.
    std::size_t section_line = 0;
    std::size_t first_line = 0;
    /// What this file itself has set.
    Settings own;
  };

  ParameterText::ParameterText(ReadingRecord &record)
      : record(record)
  {
    for (const Entry &entry : entries())
      values[entry.path()] = {entry.default_value, {entry.path(), "default"}, {}};
  }

  void ParameterText::read_file(const std::filesystem::path &file)
  {
    read(read_bytes(file, limits::parameter_bytes, ""), file);
  }

  void ParameterText::read(std::string_view bytes, const std::filesystem::path &file)
  {
    FileReader(*this, bytes, file, "").run();
    if (std::all_of(values.begin(), values.end(),
                    [](const auto &entry) { return entry.second.is_default(); }))
      record.warnings.push_back(display_name(file) + ": the file sets no entry");
  }

  void ParameterText::set(std::string_view assignment)
  {
    const std::string location = "--set";
    const std::size_t equals = assignment.find('=');
    if (equals == npos || assignment.find_first_of("\r\n") != npos)
      throw InputError(location + ": cannot read " + in_quotes(assignment) +
                       "; write one line in quotes, as in --set \"Mesh/Cells = 256\"");

    std::string_view name = trim(assignment.substr(0, equals));
    std::string section;
    if (const std::size_t slash = name.find('/'); slash != npos)
    {
      section = slash == 0 ? "" : find_section(trim(name.substr(0, slash)), location);
      name = trim(name.substr(slash + 1));
    }
    const std::string path = find_entry(section, name, location).path();
    const std::string value = spell_value(std::string(unquote(assignment.substr(equals + 1))));
    const Setting setting{value, {path, location}, {}};
    if (path == "Constants")
    {
      for (const Setting &earlier : constants_by_option)
        if (const std::vector<std::string> names = redefined_constants(earlier, setting);
            !names.empty())
          record.warnings.push_back(
              setting.origin.message(join(names, ", ") + " given twice; the last value holds"));
      constants_by_option.push_back(setting);
      values[path] = merge_constants(values[path], setting);
      return;
    }
    if (values[path].origin.location == location && values[path].value != value)
      record.warnings.push_back(values[path].origin.message("given twice; the last value holds"));
    values[path] = setting;
  }

  std::string spell_value(const std::string &value)
  {
    if (value.find('#') == npos && !ends_with(value, "\\") && unquote(value) == value)
      return value;
    const char quote = value.find('"') == npos ? '"' : '\'';
    return quote + value + quote;
  }
} // namespace mlqs::detail
