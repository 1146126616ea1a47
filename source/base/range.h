#pragma once

#include <cstddef>

namespace mlqs::detail
{
  /// The indices from `begin` up to, and without, `end`.
  struct Range
  {
    std::size_t begin = 0;
    std::size_t end = 0;

    std::size_t size() const { return end - begin; }
    bool empty() const { return end == begin; }
    bool contains(std::size_t index) const { return begin <= index && index < end; }

    /// One of `n_parts` consecutive parts of nearly equal size.
    Range part(std::size_t index, std::size_t n_parts) const
    {
      return {begin + size() * index / n_parts, begin + size() * (index + 1) / n_parts};
    }
  };
} // namespace mlqs::detail
