#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mlqs::detail
{
  /// The declaration of one entry of the parameter file.
  struct Entry
  {
    std::string section; ///< Empty at the top level.
    std::string name;
    std::string default_value;
    /// What the value may be. Choices are separated by " | ".
    std::string form;
    std::string documentation;

    /// "Mesh/Cells"
    std::string path() const { return section.empty() ? name : section + "/" + name; }
  };

  /// Every entry, in the order of the manual.
  const std::vector<Entry> &entries();

  /// The entry with exactly this path, which must exist.
  const Entry &entry_at(std::string_view path);

  /// A name or choice without what does not matter in it: case, underscores, hyphens and spaces.
  std::string name_key(std::string_view name);

  /// The section or entry that a user names. Both throw InputError, starting with `location` and
  /// giving the nearest valid name.
  std::string find_section(std::string_view name, const std::string &location);
  const Entry &
  find_entry(const std::string &section, std::string_view name, const std::string &location);
} // namespace mlqs::detail
