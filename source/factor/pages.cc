#include "factor/pages.h"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::size_t huge_page = std::size_t(2) << 20;
    constexpr std::size_t largest_chunk = 64 * huge_page;
  } // namespace

  Pages::Pages(std::size_t bytes)
      : bytes(bytes)
  {
    const bool huge = bytes >= huge_page;
    std::size_t mapped = huge ? bytes + 2 * huge_page : bytes + 1;
    void *address =
        mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (address == MAP_FAILED) // NOLINT(performance-no-int-to-ptr): the macro is a cast
      throw std::bad_alloc();
    mapping = {address, Unmap{mapped}};
    if (huge)
    {
      std::align(huge_page, bytes, address, mapped);
#ifdef MADV_HUGEPAGE
      madvise(address, mapped, MADV_HUGEPAGE);
#endif
    }
    start = static_cast<std::byte *>(address);
  }

  void Pages::Unmap::operator()(void *address) const
  {
    munmap(address, bytes);
  }

  Arena::Arena(std::size_t expected_bytes)
      : chunk_size(std::min(expected_bytes, largest_chunk))
  {
  }

  void *Arena::allocate(std::size_t bytes)
  {
    if (chunks.empty() || used_of_last_chunk + bytes > chunks.back().size())
    {
      chunks.emplace_back(std::max(chunk_size, bytes));
      used_of_last_chunk = 0;
    }
    void *const piece = chunks.back().data() + used_of_last_chunk;
    used_of_last_chunk += bytes;
    total += bytes;
    return piece;
  }
} // namespace mlqs::detail
