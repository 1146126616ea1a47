#include "app/machine.h"

#include "base/text.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <thread>

namespace mlqs::detail
{
  namespace
  {
    using std::filesystem::path;

    /// A word of a file as a number; nothing if the file is missing or says "max".
    std::optional<double> number_in(const path &file, int position = 0)
    {
      std::ifstream in(file);
      std::string word;
      for (int i = 0; i <= position; ++i)
        in >> word;
      return in ? to_number(word) : std::nullopt;
    }

    std::optional<double> number_after(const path &file, const std::string &key)
    {
      std::ifstream in(file);
      for (std::string word; in >> word;)
        if (word == key && in >> word)
          return to_number(word);
      return std::nullopt;
    }

    /// The directories of this process's control groups and of all above them, in version 2 and,
    /// for this controller, in version 1.
    std::vector<path> control_groups(const path &root, const std::string &controller)
    {
      std::vector<path> directories;
      std::ifstream in(root / "proc/self/cgroup");
      for (std::string line; std::getline(in, line);)
      {
        const std::size_t first = line.find(':'), second = line.find(':', first + 1);
        if (second == std::string::npos)
          continue;
        const std::string listed = line.substr(first + 1, second - first - 1);
        if (!listed.empty() &&
            ("," + listed + ",").find("," + controller + ",") == std::string::npos)
          continue;
        directories.push_back(root / "sys/fs/cgroup" / (listed.empty() ? "" : controller));
        for (const path &part : path(line.substr(second + 1)).relative_path())
          directories.push_back(directories.back() / part);
      }
      return directories;
    }

    std::string host_name()
    {
      std::array<char, 256> name{};
      gethostname(name.data(), name.size() - 1);
      return name.data();
    }

    unsigned int count_equal(const Ranks &ranks, const std::string &own)
    {
      const std::vector<std::string> all = ranks.gather(own);
      return static_cast<unsigned int>(std::count(all.begin(), all.end(), own));
    }

    void narrow(MemoryRoom &room, double bytes, const std::string &source)
    {
      if (bytes < room.bytes)
        room = {std::max(bytes, 0.), source};
    }
  } // namespace

  MemoryRoom physical_memory_room(const path &root)
  {
    MemoryRoom room;
    const path meminfo = root / "proc/meminfo";
    if (const std::optional<double> kilobytes = number_after(meminfo, "MemAvailable:"))
      narrow(room, 1024 * (*kilobytes + number_after(meminfo, "SwapFree:").value_or(0)),
             "the free memory of this machine");

    // A group's file cache gives way, so only its anonymous memory counts as taken.
    for (const path &group : control_groups(root, "memory"))
      for (const auto &[file, taken] :
           {std::pair("memory.max", "anon"), std::pair("memory.limit_in_bytes", "total_rss")})
        if (const std::optional<double> limit = number_in(group / file))
          narrow(room, *limit - number_after(group / "memory.stat", taken).value_or(0),
                 "the memory limit of the cgroup");
    return room;
  }

  MemoryRoom address_space_room()
  {
    MemoryRoom room;
    const auto consider = [&room](auto resource, const char *taken, const char *source)
    {
      if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        narrow(room,
               static_cast<double>(limit.rlim_cur) -
                   1024 * number_after("/proc/self/status", taken).value_or(0),
               source);
    };
    consider(RLIMIT_AS, "VmSize:", "ulimit -v");
    consider(RLIMIT_DATA, "VmData:", "ulimit -d");
    return room;
  }

  unsigned int available_cores(const path &root)
  {
    double cores = std::thread::hardware_concurrency();
    if (cpu_set_t mask; sched_getaffinity(0, sizeof(mask), &mask) == 0)
      cores = CPU_COUNT(&mask);

    const auto consider = [&cores](std::optional<double> quota, std::optional<double> period)
    {
      if (quota > 0 && period > 0)
        cores = std::min(cores, std::ceil(quota.value_or(0) / period.value_or(1)));
    };
    for (const path &group : control_groups(root, "cpu"))
    {
      consider(number_in(group / "cpu.max"), number_in(group / "cpu.max", 1));
      consider(number_in(group / "cpu.cfs_quota_us"), number_in(group / "cpu.cfs_period_us"));
    }
    return static_cast<unsigned int>(std::max(cores, 1.));
  }

  unsigned int ranks_on_this_machine(const Ranks &ranks)
  {
    return count_equal(ranks, host_name());
  }

  unsigned int default_thread_count(const Ranks &ranks)
  {
    cpu_set_t mask{};
    sched_getaffinity(0, sizeof(mask), &mask);
    const unsigned int n_sharing =
        count_equal(ranks, host_name().append(reinterpret_cast<const char *>(&mask), sizeof(mask)));

    // A list such as "4,2" is for nested teams, of which the first is the outermost.
    const char *const setting = std::getenv("OMP_NUM_THREADS");
    const double count = to_number(split(setting ? setting : "", ",")[0]).value_or(0);
    return count >= 1 && count <= 4096 ? static_cast<unsigned int>(count)
                                       : std::max(available_cores() / n_sharing, 1U);
  }

  std::string binding_note(unsigned int n_threads, const Ranks &ranks)
  {
    const long n_here = ranks_on_this_machine(ranks), n_cores = sysconf(_SC_NPROCESSORS_ONLN);
    cpu_set_t mask{};
    const long n_bound =
        sched_getaffinity(0, sizeof(mask), &mask) == 0 ? CPU_COUNT(&mask) : n_cores;
    if (ranks.size() == 1 || n_bound >= n_cores ||
        (n_bound >= n_threads && n_bound * n_here >= n_cores))
      return "";
    return "This rank is bound to " + std::to_string(n_bound) + " of the machine's " +
           std::to_string(n_cores) + " cores" +
           (n_bound < n_threads ? ", for " + std::to_string(n_threads) + " threads" : "") +
           ". For more, use mpirun --bind-to none or --map-by slot:PE=N, or srun --cpus-per-task=N";
  }

  std::size_t peak_memory_bytes()
  {
    // getrusage() would count the peak of the process that started this one.
    return static_cast<std::size_t>(1024 * number_after("/proc/self/status", "VmHWM:").value_or(0));
  }
} // namespace mlqs::detail
