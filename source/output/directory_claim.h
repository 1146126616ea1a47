#pragma once

#include <filesystem>
#include <vector>

namespace mlqs::detail
{
  /**
   * One process's hold on an output directory: a lock, and an empty hidden folder to stage files
   * in. Both go with the object, or with a signal. A process has one claim at a time.
   */
  class DirectoryClaim
  {
  public:
    static constexpr const char *staging_folder = ".mlqs-staging";

    /// Creates the directory if need be. Throws SystemFailure, also if another run holds it.
    explicit DirectoryClaim(std::filesystem::path path);

    /// Also removes the directories that were created for nothing.
    ~DirectoryClaim();

    DirectoryClaim(const DirectoryClaim &) = delete;
    DirectoryClaim &operator=(const DirectoryClaim &) = delete;

  private:
    void create();
    void lock();
    void release() noexcept;

    const std::filesystem::path path;
    std::vector<std::filesystem::path> created;
    int directory = -1;
    int lock_file = -1;
  };

  /// Throws SystemFailure: "cannot <action> the output directory ...".
  [[noreturn]] void
  fail_in_directory(const std::filesystem::path &path, const std::string &action, int error);
} // namespace mlqs::detail
