#pragma once

#include <cstddef>
#include <cstdint>

namespace mlqs::detail
{
  /// Like operator new, from the blocks that this thread has released lately, which are still in
  /// the cache. Any thread may release a block. `bytes` is what was asked for.
  // NOLINTBEGIN(readability-redundant-declaration): a public header needs them too
  void *allocate_block(std::size_t bytes);
  void release_block(void *block, std::size_t bytes) noexcept;
  // NOLINTEND(readability-redundant-declaration)

  /// A short-lived array with any content. It starts a cache line: loads that straddle two take
  /// twice as long.
  template <typename Number>
  class ScratchArray
  {
  public:
    explicit ScratchArray(std::size_t size)
        : count(size)
        , block(allocate_block(bytes()))
    {
    }
    ScratchArray(const ScratchArray &) = delete;
    ScratchArray &operator=(const ScratchArray &) = delete;
    ~ScratchArray() { release_block(block, bytes()); }

    Number *data() const
    {
      const std::size_t gap = -reinterpret_cast<std::uintptr_t>(block) % cache_line;
      return reinterpret_cast<Number *>(static_cast<std::byte *>(block) + gap);
    }

    std::size_t size() const { return count; }

  private:
    static constexpr std::size_t cache_line = 64;
    std::size_t bytes() const { return count * sizeof(Number) + cache_line; }

    std::size_t count;
    void *block;
  };
} // namespace mlqs::detail
