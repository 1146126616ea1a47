#pragma once

#include <filesystem>
#include <set>
#include <string>

namespace mlqs::testing
{
  /// A file of the source tree, such as "parameter_files/poisson_control.prm".
  std::filesystem::path source_file(const std::string &name);

  std::string read_file(const std::filesystem::path &file);

  /// A fresh directory, removed with the object.
  class Scratch
  {
  public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch &) = delete;
    Scratch &operator=(const Scratch &) = delete;

    const std::filesystem::path &path() const { return root; }

    /// Creates the directories above the file too, and returns its full path.
    std::filesystem::path write(const std::string &name, const std::string &content) const;
    std::string read(const std::string &name) const { return read_file(root / name); }

    /// The names in a subdirectory, hidden ones included.
    std::set<std::string> list(const std::string &directory) const;

  private:
    std::filesystem::path root;
  };
} // namespace mlqs::testing
