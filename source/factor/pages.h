#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace mlqs::detail
{
  /// Zeroed memory straight from the system. Large amounts ask for huge pages, as faulting in
  /// small ones takes as long as the factorisation that fills them.
  class Pages
  {
  public:
    /// Throws std::bad_alloc.
    explicit Pages(std::size_t bytes);

    std::byte *data() const { return start; }
    std::size_t size() const { return bytes; }

  private:
    struct Unmap
    {
      std::size_t bytes;
      void operator()(void *address) const;
    };

    std::unique_ptr<void, Unmap> mapping;
    std::byte *start;
    std::size_t bytes;
  };

  /// Hands out consecutive pieces of memory, which live as long as it does.
  class Arena
  {
  public:
    /// Grows in steps of about `expected_bytes`, or less if that is very large.
    explicit Arena(std::size_t expected_bytes = 0);

    void *allocate(std::size_t bytes);

    std::size_t bytes_in_use() const { return total; }

  private:
    std::vector<Pages> chunks;
    std::size_t chunk_size;
    std::size_t used_of_last_chunk = 0;
    std::size_t total = 0;
  };
} // namespace mlqs::detail
