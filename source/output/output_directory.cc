#include "output/output_directory.h"

#include "base/failures.h"
#include "base/text.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <fstream>

namespace mlqs::detail
{
  namespace
  {
    /// Fixed, so that a signal handler can remove them, and the next run after a SIGKILL.
    constexpr std::array<const char *, 8> staging_names{".mlqs-0.tmp", ".mlqs-1.tmp", ".mlqs-2.tmp",
                                                        ".mlqs-3.tmp", ".mlqs-4.tmp", ".mlqs-5.tmp",
                                                        ".mlqs-6.tmp", ".mlqs-7.tmp"};

    std::atomic<int> claimed_directory{-1};
    std::atomic<int> pending_signal{0};
    /// Taken by publishing or by ending on a signal, whichever comes first. Any thread may get a
    /// signal, so a signal mask would not do.
    std::atomic_flag is_busy = ATOMIC_FLAG_INIT;

    void remove_staged_files(int directory)
    {
      for (const char *name : staging_names)
        unlinkat(directory, name, 0);
    }

    void end_on_signal(int number)
    {
      pending_signal = number;
      if (is_busy.test_and_set())
        return;
      remove_staged_files(claimed_directory);
      constexpr std::string_view message = "\nmlqs: interrupted; finished results are kept\n";
      [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
      std::signal(number, SIG_DFL);
      std::raise(number);
    }

    /// While one exists, signals wait.
    struct Uninterrupted
    {
      Uninterrupted()
      {
        while (is_busy.test_and_set())
          pause(); // Another thread is ending the process.
      }

      ~Uninterrupted()
      {
        is_busy.clear();
        if (const int number = pending_signal)
          end_on_signal(number);
      }
    };

    bool is_result_name(const std::string &name)
    {
      constexpr std::array<std::string_view, 8> names{
          "summary.json", "parameters.prm", "log.txt",   "solution.vtu",
          "solution.csv", "solution.pvd",   "sweep.csv", "plot.png"};
      const bool is_step = name.size() == 17 && starts_with(name, "solution-") &&
                           std::all_of(&name[9], &name[13], is_digit) &&
                           (ends_with(name, ".vtu") || ends_with(name, ".csv"));
      return is_step || std::count(names.begin(), names.end(), name) > 0;
    }
  } // namespace

  OutputDirectory::OutputDirectory(std::filesystem::path path)
      : path(std::move(path))
  {
    try
    {
      create();
      claim();
      stage("a file", "\n");
      staged.clear();
      remove_staged_files(descriptor);
      for (const std::filesystem::path &file : earlier_results())
        if (is_directory(symlink_status(file)))
          fail("write " + file.filename().string() + " in", EISDIR);
    }
    catch (...)
    {
      release();
      throw;
    }
  }

  OutputDirectory::~OutputDirectory()
  {
    release();
  }

  void OutputDirectory::fail(const std::string &action, int error) const
  {
    throw SystemFailure("cannot " + action + " the output directory '" + path.string() +
                        "': " + std::strerror(error));
  }

  void OutputDirectory::create()
  {
    std::error_code error;
    for (auto missing = path; missing.has_relative_path() && !exists(missing, error);
         missing = missing.parent_path())
      created.push_back(missing);
    // A run beside this one may remove an empty parent that it had created.
    for (int attempt = 0; attempt < 3 && (attempt == 0 || error); ++attempt)
      create_directories(path, error);
    if (error)
      fail("create", error.value());
  }

  void OutputDirectory::claim()
  {
    descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
      fail("open", errno);
    // Some network file systems have no locks, which is no reason to refuse them.
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw SystemFailure("another run is writing to the output directory '" + path.string() +
                          "'; wait for it, or choose another with --output");
    is_claimed = true;
    claimed_directory = descriptor;
    remove_staged_files(descriptor);
  }

  void OutputDirectory::release() noexcept
  {
    if (is_claimed)
      remove_staged_files(descriptor);
    claimed_directory = -1;
    if (is_claimed || descriptor < 0)
      for (const std::filesystem::path &directory : created)
        rmdir(directory.c_str()); // Fails if there is anything in it.
    if (descriptor >= 0)
      close(descriptor);
  }

  std::vector<std::filesystem::path> OutputDirectory::earlier_results() const
  {
    std::vector<std::filesystem::path> files;
    for (const auto &entry : std::filesystem::directory_iterator(path))
      if (is_result_name(entry.path().filename().string()))
        files.push_back(entry.path());
    return files;
  }

  void OutputDirectory::stage(const std::string &name,
                              const std::function<void(std::ostream &)> &write)
  {
    const std::filesystem::path file = path / staging_names.at(staged.size());
    errno = 0;
    std::ofstream out(file, std::ios::binary);
    try
    {
      if (out)
        write(out);
    }
    catch (const std::exception &)
    {
      if (out) // Otherwise the writer has only noticed what is reported below.
        throw;
    }
    int error = out ? 0 : errno;
    out.close();
    if (!out)
      fail("write " + name + " in", error != 0 ? error : errno != 0 ? errno : EIO);

    // Some file systems report a full disk only now.
    const int written = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    error = written >= 0 && fdatasync(written) != 0 && errno != EINVAL ? errno : 0;
    close(written);
    if (error != 0)
      fail("write " + name + " in", error);
    staged.push_back(name);
  }

  void OutputDirectory::stage(const std::string &name, const std::string &content)
  {
    stage(name, [&content](std::ostream &out) { out << content; });
  }

  void OutputDirectory::publish()
  {
    const auto remove = [this](const std::string &name)
    {
      if (unlinkat(descriptor, name.c_str(), 0) != 0 && errno != ENOENT)
        fail("remove the earlier " + name + " in", errno);
    };

    const Uninterrupted guard;
    if (!has_published)
    {
      remove(staged.back());
      for (const std::filesystem::path &file : earlier_results())
        remove(file.filename().string());
    }
    for (std::size_t i = 0; i < staged.size(); ++i)
      if (renameat(descriptor, staging_names[i], descriptor, staged[i].c_str()) != 0)
        fail("write " + staged[i] + " in", errno);
    staged.clear();
    has_published = true;
  }

  void protect_results_from_signals()
  {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGXCPU})
      if (std::signal(number, end_on_signal) == SIG_IGN) // As under nohup.
        std::signal(number, SIG_IGN);
  }
} // namespace mlqs::detail
