#include "solvers/isolation.h"

#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>
#include <stdexcept>

namespace mlqs::benchmark
{
  namespace
  {
    char *map(std::size_t bytes, int sharing)
    {
      void *address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, sharing | MAP_ANONYMOUS, -1, 0);
      if (address == MAP_FAILED) // NOLINT(performance-no-int-to-ptr): the macro is a cast
        throw std::bad_alloc();
      return static_cast<char *>(address);
    }

    std::size_t status_bytes(const std::string &key)
    {
      std::ifstream status("/proc/self/status");
      for (std::string line; std::getline(status, line);)
        if (line.rfind(key + ':', 0) == 0)
          return 1024 * std::stoull(line.substr(key.size() + 1));
      throw std::runtime_error("no " + key + " in /proc/self/status");
    }
  } // namespace

  std::string run_isolated(const std::function<std::string()> &work)
  {
    constexpr std::size_t capacity = 4096;
    static char *const reply = map(capacity, MAP_SHARED);
    std::memset(reply, 0, capacity);

    const pid_t child = fork();
    if (child == 0)
    {
      // Whatever a peer prints must stay out of the replies.
      dup2(STDERR_FILENO, STDOUT_FILENO);
      try
      {
        work().copy(reply, capacity - 1);
        _exit(0);
      }
      catch (const std::exception &error)
      {
        std::strncpy(reply, error.what(), capacity - 1);
        _exit(1);
      }
    }

    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
      throw std::runtime_error("could not start a process");
    if (WIFSIGNALED(status))
      throw std::runtime_error(WTERMSIG(status) == SIGPROF ? "out of time"
                                                           : strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status) != 0)
      throw std::runtime_error(*reply != 0 ? reply : "aborted");
    return reply;
  }

  void set_time_limit(double seconds)
  {
    const auto microseconds = static_cast<long>(1e6 * seconds);
    const itimerval timer{{}, {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_PROF, &timer, nullptr);
  }

  void warm_up_memory(std::size_t bytes)
  {
    char *block = map(bytes, MAP_PRIVATE);
    madvise(block, bytes, MADV_HUGEPAGE);
    for (std::size_t offset = 0; offset < bytes; offset += 4096)
      block[offset] = 1;
    munmap(block, bytes);
  }

  MemoryWatch::MemoryWatch()
  {
    // Resets the high-water mark.
    if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush))
      throw std::runtime_error("cannot reset the peak memory");
    at_start = status_bytes("VmRSS");
  }

  std::size_t MemoryWatch::peak_bytes() const
  {
    return status_bytes("VmHWM") - at_start;
  }

  double *allocate_shared(std::size_t count)
  {
    return reinterpret_cast<double *>(map(count * sizeof(double), MAP_SHARED));
  }
} // namespace mlqs::benchmark
