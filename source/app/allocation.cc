// The program's operator new, which gives large arrays huge pages. Faulting in small ones takes
// longer than most passes over a field, and on one thread. The libraries leave this to their users.
#include "base/memory.h"

#include <cstdlib>
#include <new>

void *operator new(std::size_t bytes)
{
  using namespace mlqs::detail;
  void *memory = nullptr;
  if (bytes < huge_page)
    memory = std::malloc(bytes > 0 ? bytes : 1);
  else if (posix_memalign(&memory, huge_page, bytes) == 0)
    ask_for_huge_pages(memory, bytes);
  if (!memory)
    throw std::bad_alloc();
  return memory;
}

void operator delete(void *memory) noexcept
{
  std::free(memory);
}

void operator delete(void *memory, std::size_t) noexcept
{
  std::free(memory);
}
