#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

namespace mlqs::detail
{
  /**
   * A directory that holds the results of one run at a time. Files are written under hidden names
   * and take their places together, so a full disk or a signal leaves what was there before.
   * All members throw SystemFailure. A process has one such object at a time.
   */
  class OutputDirectory
  {
  public:
    /// Creates and locks the directory, and tries to write to it.
    explicit OutputDirectory(std::filesystem::path path);

    /// Removes what was not published, and the directories that were created for nothing.
    ~OutputDirectory();

    OutputDirectory(const OutputDirectory &) = delete;
    OutputDirectory &operator=(const OutputDirectory &) = delete;

    /// The files of earlier runs, which the first publish() removes.
    std::vector<std::filesystem::path> earlier_results() const;

    void stage(const std::string &name, const std::function<void(std::ostream &)> &write);
    void stage(const std::string &name, const std::string &content);

    /// Puts the staged files in place, in order. The last one vouches for the others: the first
    /// time, its predecessor is removed before anything else changes.
    void publish();

  private:
    void create();
    void claim();
    void release() noexcept;
    [[noreturn]] void fail(const std::string &action, int error) const;

    const std::filesystem::path path;
    std::vector<std::filesystem::path> created;
    int descriptor = -1;
    bool is_claimed = false;
    bool has_published = false;
    std::vector<std::string> staged;
  };

  /// From now on, Ctrl-C and other signals to end the program first let a publish() finish or
  /// remove the staged files. A closed pipe or a file size limit fails a write instead of ending
  /// the program.
  void protect_results_from_signals();
} // namespace mlqs::detail
