#include <mlqs/qs/dense_matrix.h>

#include <array>

namespace mlqs::qs::detail
{
  namespace
  {
    /// Blocks are sorted by size, in steps of 16 bytes up to 1 KiB and of 256 bytes up to 32 KiB.
    constexpr std::size_t fine_step = 16;
    constexpr std::size_t coarse_step = 256;
    constexpr std::size_t largest_fine = 1024;
#ifdef __SANITIZE_ADDRESS__
    constexpr std::size_t largest_kept = 0; // The sanitizer has to see every release.
#else
    constexpr std::size_t largest_kept = 32768;
#endif

    struct SizeClass
    {
      std::size_t index;
      std::size_t bytes;
    };

    constexpr SizeClass size_class(std::size_t bytes)
    {
      const std::size_t fine = (bytes + fine_step - 1) / fine_step;
      const std::size_t coarse = (bytes + coarse_step - 1) / coarse_step;
      return bytes <= largest_fine
                 ? SizeClass{fine, fine * fine_step}
                 : SizeClass{largest_fine / fine_step + coarse, coarse * coarse_step};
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
      spares.room = std::size_t(16) << 20;
    }
  } // namespace

  void *allocate_generator(std::size_t bytes)
  {
    const SizeClass size = size_class(bytes);
    if (bytes > largest_kept || !spares.first[size.index])
      return ::operator new(bytes > largest_kept ? bytes : size.bytes);
    spares.room += size.bytes;
    void *const block = spares.pop(size.index);
    __builtin_prefetch(spares.first[size.index]);
    return block;
  }

  void release_generator(void *block, std::size_t bytes) noexcept
  {
    const SizeClass size = size_class(bytes);
    if (bytes > largest_kept || spares.room < size.bytes)
      return release_without_room(block, bytes);
    spares.room -= size.bytes;
    *static_cast<void **>(block) = std::exchange(spares.first[size.index], block);
  }
} // namespace mlqs::qs::detail
