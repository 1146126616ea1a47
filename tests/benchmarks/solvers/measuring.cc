#include "solvers/measuring.h"

#include "base/memory.h"

#include <sys/time.h>

#include <ctime>
#include <fstream>
#include <stdexcept>
#include <string>

namespace mlqs::benchmark
{
  namespace
  {
    std::size_t status_bytes(const std::string &key)
    {
      std::ifstream status("/proc/self/status");
      for (std::string line; std::getline(status, line);)
        if (line.rfind(key + ':', 0) == 0)
          return 1024 * std::stoull(line.substr(key.size() + 1));
      throw std::runtime_error("no " + key + " in /proc/self/status");
    }

    void warm_up_memory(std::size_t bytes)
    {
      const detail::Pages pages(bytes);
      for (std::size_t offset = 0; offset < bytes; offset += 4096)
        static_cast<volatile std::byte *>(pages.data())[offset] = std::byte{1};
    }

    void set_time_limit(double seconds)
    {
      const auto microseconds = static_cast<long>(1e6 * seconds);
      const itimerval timer{{}, {microseconds / 1000000, microseconds % 1000000}};
      setitimer(ITIMER_PROF, &timer, nullptr);
    }

    double cpu_now()
    {
      return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    }
  } // namespace

  Measurement::Measurement(std::size_t expected_bytes, double time_limit)
  {
    warm_up_memory(expected_bytes);
    // Resets the high-water mark.
    if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush))
      throw std::runtime_error("cannot reset the peak memory");
    bytes_at_start = status_bytes("VmRSS");
    cpu_at_start = cpu_now();
    set_time_limit(time_limit);
  }

  Measurement::~Measurement()
  {
    set_time_limit(0);
  }

  double Measurement::cpu_seconds() const
  {
    return cpu_now() - cpu_at_start;
  }

  std::size_t Measurement::peak_bytes() const
  {
    return status_bytes("VmHWM") - bytes_at_start;
  }
} // namespace mlqs::benchmark
