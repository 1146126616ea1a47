#pragma once

#include <cstddef>

#include <memory>

#include <vector>

namespace mlqs::detail
{
  constexpr std::size_t huge_page = std::size_t(2) << 20;

  /// On huge pages if it is large. The threads share the cost of fresh pages, which exceeds that of
  /// filling them.
  std::vector<double> zeros(std::size_t size, unsigned int n_threads = 1);

  /// For those that lie wholly within this memory.
  void ask_for_huge_pages(void *start, std::size_t bytes);

  /// Zeroed memory straight from the system. Large amounts ask for huge pages, as faulting in
  /// small ones takes as long as the factorisation that fills them.
  class Pages
  {
  public:
    /// Throws std::bad_alloc.
    explicit Pages(std::size_t bytes);

    /// Small amounts share their huge pages with others, which all keep each other alive. This is
    /// for things that come and go together, such as the factors of many planes.
    static Pages packed(std::size_t bytes);

    Pages(Pages &&) = default;
    Pages &operator=(Pages &&) = default;

    std::byte *data() const { return start; }
    std::size_t size() const { return bytes; }

  private:
    Pages() = default;

    std::shared_ptr<void> mapping;
    std::byte *start = nullptr;
    std::size_t bytes = 0;
  };

  /// Hands out consecutive pieces of memory, which live as long as it does.
  class Arena
  {
  public:
    /// Grows in steps of about `expected_bytes`, or less if that is very large.
    explicit Arena(std::size_t expected_bytes = 0);

    /// The same, beginning with Pages::packed().
    static Arena packed(std::size_t expected_bytes);

    void *allocate(std::size_t bytes);

    std::size_t bytes_in_use() const { return total; }

  private:
    std::vector<Pages> chunks;
    std::size_t chunk_size;
    std::size_t used_of_last_chunk = 0;
    std::size_t total = 0;
  };
} // namespace mlqs::detail
