#pragma once

#include "base/ranks.h"

#include <filesystem>
#include <limits>
#include <string>

// What this process may use. `root` is where /proc and /sys are found.
namespace mlqs::detail
{
  struct MemoryRoom
  {
    double bytes = std::numeric_limits<double>::infinity();
    /// What sets the limit, for messages.
    std::string source;
  };

  /// What the process can still fill, by the machine's memory and its control groups.
  MemoryRoom physical_memory_room(const std::filesystem::path &root = "/");

  /// What the process can still map, by `ulimit -v` and `ulimit -d`.
  MemoryRoom address_space_room();

  /// By the affinity mask and the CPU quota of the control groups.
  unsigned int available_cores(const std::filesystem::path &root = "/");

  /// How many of the ranks run on this machine. Collective.
  unsigned int ranks_on_this_machine(const Ranks &ranks);

  /// OMP_NUM_THREADS if that is set, as batch systems do, and else this rank's share of the
  /// available cores. Collective.
  unsigned int default_thread_count(const Ranks &ranks);

  /// A line for the log if the launcher's binding makes this rank's threads share cores, or leaves
  /// cores idle. Else empty. Collective.
  std::string binding_note(unsigned int n_threads, const Ranks &ranks);

  /// The largest resident size of this process so far.
  std::size_t peak_memory_bytes();
} // namespace mlqs::detail
