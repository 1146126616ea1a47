#pragma once

#include <cstddef>

namespace mlqs::detail::MLQS_KERNELS
{
  /// How far to fetch ahead in the factor, which is stored in the order of its use.
  constexpr std::ptrdiff_t factor_look_ahead = 6144;

  /// Passes an entry through, and fetches what lies `distance` bytes further into the cache. One
  /// request with each read keeps memory busy during the arithmetic; bursts of them do not.
  template <typename Entry>
  [[gnu::always_inline]] inline Entry &ahead(Entry &entry,
                                             std::ptrdiff_t distance = factor_look_ahead)
  {
    constexpr std::size_t cache_line = 64;
    for (std::size_t offset = 0; offset < sizeof(Entry); offset += cache_line)
      __builtin_prefetch(reinterpret_cast<const char *>(&entry) + distance + offset);
    return entry;
  }
} // namespace mlqs::detail::MLQS_KERNELS
