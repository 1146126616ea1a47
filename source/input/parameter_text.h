#pragma once

#include "problem/formula/formula.h"

#include <filesystem>
#include <map>
#include <string_view>
#include <vector>

namespace mlqs::detail
{
  /// The value of an entry, spelt as in a parameter file.
  struct Setting
  {
    std::string value;
    Origin origin;
    /// The directory that a file name in the value is relative to.
    std::filesystem::path base;

    bool is_default() const { return origin.location == "default"; }
  };

  /// A setting for every entry, by its path.
  using Settings = std::map<std::string, Setting>;

  /// What reading leaves beside the values.
  struct ReadingRecord
  {
    std::vector<std::string> warnings;
    /// Lines for the log, each with its label.
    std::vector<std::pair<std::string, std::string>> notes;
    std::vector<std::filesystem::path> files;
    /// Values, by the path of their entry, that a file of all values must have in place of those
    /// that were set, to give the same case from anywhere.
    std::map<std::string, std::string> effective_values;
  };

  /**
   * Reads the syntax of deal.II's parameter files, where ParameterHandler would refuse an ordinary
   * file or drop a line in silence. It knows the names of the entries, but not what values mean.
   * All members throw InputError.
   */
  class ParameterText
  {
  public:
    /// Starts from the defaults.
    explicit ParameterText(ReadingRecord &record);

    /// "-" is standard input.
    void read_file(const std::filesystem::path &file);

    /// Reads `bytes` as the content of `file`.
    void read(std::string_view bytes, const std::filesystem::path &file);

    /// Takes "Mesh/Cells = 64" from the command line.
    void set(std::string_view assignment);

    const Settings &settings() const { return values; }

  private:
    class FileReader;

    ReadingRecord &record;
    Settings values;
    std::vector<Setting> constants_by_option;
    /// The file being read, after those that include it.
    std::vector<std::filesystem::path> open_files;
    std::size_t total_bytes = 0;
  };

  /// A value as it has to be spelt for a parameter file to give it back unchanged.
  std::string spell_value(const std::string &value);
} // namespace mlqs::detail
