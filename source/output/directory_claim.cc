#include "output/directory_claim.h"

#include "base/failures.h"
#include "output/signals.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstring>

namespace mlqs::detail
{
  namespace
  {
    /// NFS locks only files that are open for writing, and no directories.
    constexpr const char *lock_name = ".mlqs-lock";

    std::atomic<int> claimed_directory{-1};

    /// A signal handler calls this, so it reads the folder without allocating.
    void remove_staging_folder(int directory)
    {
      const int folder = openat(directory, DirectoryClaim::staging_folder,
                                O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
      alignas(dirent64) std::array<char, 4096> entries;
      // glibc has a function for this call only from 2.30 on.
      for (ssize_t size = 0;
           (size = syscall(SYS_getdents64, folder, entries.data(), entries.size())) > 0;)
        for (ssize_t at = 0; at < size;)
        {
          const auto *entry = reinterpret_cast<const dirent64 *>(&entries[at]);
          unlinkat(folder, entry->d_name, 0);
          at += entry->d_reclen;
        }
      close(folder);
      unlinkat(directory, DirectoryClaim::staging_folder, AT_REMOVEDIR);
    }

    void remove_traces()
    {
      remove_staging_folder(claimed_directory);
      unlinkat(claimed_directory, lock_name, 0);
    }
  } // namespace

  void fail_in_directory(const std::filesystem::path &path, const std::string &action, int error)
  {
    throw SystemFailure("cannot " + action + " the output directory '" + path.string() +
                        "': " + std::strerror(error));
  }

  DirectoryClaim::DirectoryClaim(std::filesystem::path directory_path)
      : path(std::move(directory_path))
  {
    try
    {
      create();
      lock();
      claimed_directory = directory;
      set_clean_up_for_signals(remove_traces);
      remove_staging_folder(directory);
      if (mkdirat(directory, staging_folder, 0777) != 0)
        fail_in_directory(path, "write in", errno);
    }
    catch (...)
    {
      release();
      throw;
    }
  }

  DirectoryClaim::~DirectoryClaim()
  {
    release();
  }

  void DirectoryClaim::create()
  {
    std::error_code error;
    for (auto missing = path; missing.has_relative_path() && !exists(missing, error);
         missing = missing.parent_path())
      created.push_back(missing);
    // A run beside this one may remove an empty parent that it had created.
    for (int attempt = 0; attempt < 3 && (attempt == 0 || error); ++attempt)
      create_directories(path, error);
    if (error)
      fail_in_directory(path, "create", error.value());
    directory = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0)
      fail_in_directory(path, "open", errno);
  }

  void DirectoryClaim::lock()
  {
    // A run that ends removes its lock file, perhaps just after this one has opened it.
    while (lock_file < 0)
    {
      const int file =
          openat(directory, lock_name, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
      if (file < 0)
        fail_in_directory(path, "write in", errno);
      // Some network file systems have no locks, which is no reason to refuse them.
      const bool is_taken = flock(file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
      struct stat opened = {}, named = {};
      if (!is_taken && fstat(file, &opened) == 0 && fstatat(directory, lock_name, &named, 0) == 0 &&
          opened.st_ino == named.st_ino)
        lock_file = file;
      else
        close(file);
      if (is_taken)
        throw SystemFailure("another run is writing to the output directory '" + path.string() +
                            "'; wait for it, or choose another with --output");
    }
  }

  void DirectoryClaim::release() noexcept
  {
    if (lock_file >= 0)
    {
      set_clean_up_for_signals(nullptr);
      remove_traces();
      close(lock_file);
    }
    if (directory >= 0)
      close(directory);
    for (const std::filesystem::path &each : created)
      rmdir(each.c_str()); // Fails if there is anything in it.
  }
} // namespace mlqs::detail
