#include "solvers/peers/peers.h"
#include "solvers/timing.h"

#include <cstdint>
#include <vector>

namespace mlqs::benchmark
{
  double seconds_to_stream(std::size_t bytes)
  {
    // One core reads faster from several places at once than from one.
    constexpr std::size_t n_streams = 4;
    const std::size_t length = bytes / (n_streams * sizeof(std::uint64_t));
    const std::vector<std::uint64_t> words(n_streams * length, 1);
    return median_seconds_of(
        [&]
        {
          std::uint64_t sum = 0;
          for (std::size_t i = 0; i < length; ++i)
            for (std::size_t stream = 0; stream < n_streams; ++stream)
              sum += words[stream * length + i];
          [[maybe_unused]] const volatile std::uint64_t keep = sum;
        });
  }
} // namespace mlqs::benchmark
