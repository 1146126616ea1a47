#include "base/memory.h"

#include "base/parallel.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t first_chunk = huge_page / 2;
    constexpr std::size_t largest_chunk = 64 * huge_page;

    /// Above this, the last huge page wastes little, and a mapping costs little beside its use.
    constexpr std::size_t largest_small_amount = 4 * huge_page;
  } // namespace

  void ask_for_huge_pages([[maybe_unused]] void *start, [[maybe_unused]] std::size_t bytes)
  {
#ifdef MADV_HUGEPAGE
    if (std::align(huge_page, huge_page, start, bytes))
      madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  }

  std::vector<double> zeros(std::size_t size, unsigned int n_threads)
  {
    std::vector<double> values;
    values.reserve(size);
    void *start = values.data();
    std::size_t bytes = size * sizeof(double);
    ask_for_huge_pages(start, bytes);
    if (n_threads > 1 && std::align(huge_page, huge_page, start, bytes))
      for_each_part({0, bytes / huge_page}, n_threads,
                    [start](Range pages)
                    {
                      for (std::size_t page = pages.begin; page < pages.end; ++page)
                        static_cast<volatile char *>(start)[page * huge_page] = 0;
                    });
    values.resize(size);
    return values;
  }

  Pages::Pages(std::size_t bytes)
      : bytes(bytes)
  {
    const bool huge = bytes >= huge_page;
    std::size_t mapped = huge ? bytes + 2 * huge_page : bytes + 1;
    void *address =
        mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (address == MAP_FAILED) // NOLINT(performance-no-int-to-ptr): the macro is a cast
      throw std::bad_alloc();
    mapping = {address, [mapped](void *first) { munmap(first, mapped); }};
    if (huge)
    {
      std::align(huge_page, bytes, address, mapped);
      ask_for_huge_pages(address, bytes + (bytes > largest_small_amount ? huge_page - 1 : 0));
    }
    start = static_cast<std::byte *>(address);
  }

  Pages Pages::packed(std::size_t bytes)
  {
    if (bytes > largest_small_amount)
      return Pages(bytes);

    thread_local Pages rest;
    const std::size_t aligned = (bytes + 63) / 64 * 64;
    if (rest.bytes < aligned)
      rest = Pages(2 * largest_small_amount);
    Pages piece;
    piece.mapping = rest.mapping;
    piece.start = std::exchange(rest.start, rest.start + aligned);
    piece.bytes = bytes;
    rest.bytes -= aligned;
    return piece;
  }

  Arena::Arena(std::size_t expected_bytes)
      : chunk_size(std::min(expected_bytes, largest_chunk))
  {
  }

  Arena Arena::packed(std::size_t expected_bytes)
  {
    Arena arena(expected_bytes);
    arena.chunks.push_back(Pages::packed(arena.chunk_size));
    return arena;
  }

  void *Arena::allocate(std::size_t bytes)
  {
    if (chunks.empty() || used_of_last_chunk + bytes > chunks.back().size())
    {
      // Many arenas stay nearly empty, such as those of matrices with few different lines.
      const std::size_t usual = chunks.empty() ? std::min(chunk_size, first_chunk) : chunk_size;
      chunks.emplace_back(std::max(usual, bytes));
      used_of_last_chunk = 0;
    }
    void *const piece = chunks.back().data() + used_of_last_chunk;
    used_of_last_chunk += bytes;
    total += bytes;
    return piece;
  }
} // namespace mlqs::detail
