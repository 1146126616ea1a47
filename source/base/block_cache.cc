#include "base/block_cache.h"

#include "base/memory.h"

#include <array>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t most_bytes_kept = std::size_t(64) << 20;
#ifdef __SANITIZE_ADDRESS__
    constexpr std::size_t largest_kept = 0; // The sanitizer has to see every release.
#else
    constexpr std::size_t largest_kept = most_bytes_kept / 2;
#endif

    struct SizeClass
    {
      std::size_t index;
      std::size_t bytes;
    };

    /// Sizes are rounded up to multiples of 16 bytes, and from 256 bytes on to 16 sizes an octave.
    constexpr SizeClass size_class(std::size_t bytes)
    {
      const std::size_t shift = 59 - __builtin_clzll(bytes | 256U);
      const std::size_t steps = (bytes + (std::size_t(1) << shift) - 1) >> shift;
      return {16 * (shift - 4) + steps, steps << shift};
    }

    /// A thread's unused blocks. Each holds the address of the next one of its size.
    struct Spares
    {
      std::array<void *, size_class(largest_kept).index + 1> first;
      /// The bytes that may still be kept: none before the thread's first release, and at its end.
      std::size_t room;
      bool thread_has_ended;

      void *pop(std::size_t index)
      {
        return std::exchange(first[index], *static_cast<void **>(first[index]));
      }

      void free_all()
      {
        for (std::size_t index = 0; index < first.size(); ++index)
          while (first[index])
            ::operator delete(pop(index));
      }
    };

    /// It has no destructor, so that matrices with static storage can still be released.
    thread_local Spares spares{};

    /// Frees the block. If the spares have reached their limit they start afresh, which drops sizes
    /// that are no longer in use.
    [[gnu::noinline]] void release_without_room(void *block, std::size_t bytes)
    {
      struct AtEndOfThread
      {
        ~AtEndOfThread()
        {
          spares.free_all();
          spares.room = 0;
          spares.thread_has_ended = true;
        }
      };
      ::operator delete(block);
      if (bytes > largest_kept || spares.thread_has_ended)
        return;
      thread_local const AtEndOfThread cleanup;
      spares.free_all();
      spares.room = most_bytes_kept;
    }
  } // namespace

  void *allocate_block(std::size_t bytes)
  {
    const SizeClass size = size_class(bytes);
    if (bytes > largest_kept || !spares.first[size.index])
    {
      void *const fresh = ::operator new(bytes > largest_kept ? bytes : size.bytes);
      if (bytes > huge_page)
        ask_for_huge_pages(fresh, bytes);
      return fresh;
    }
    spares.room += size.bytes;
    void *const block = spares.pop(size.index);
    __builtin_prefetch(spares.first[size.index]);
    return block;
  }

  void release_block(void *block, std::size_t bytes) noexcept
  {
    const SizeClass size = size_class(bytes);
    if (bytes > largest_kept || spares.room < size.bytes)
      return release_without_room(block, bytes);
    spares.room -= size.bytes;
    *static_cast<void **>(block) = std::exchange(spares.first[size.index], block);
  }
} // namespace mlqs::detail
