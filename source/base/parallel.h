#pragma once

#include "base/range.h"

#include <functional>

/// Compiles a loop for each width of SIMD, and picks one when the program starts. The function
/// must be neither a template nor inline; what it calls is inlined into each copy.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(__AVX2__)
#if __GNUC__ >= 12
#define MLQS_SIMD_CLONES                                                                           \
  [[gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), gnu::flatten]]
#else // GCC 11 has no dispatcher for the levels of x86-64.
#define MLQS_SIMD_CLONES [[gnu::target_clones("avx512f", "fma", "default"), gnu::flatten]]
#endif
#else
#define MLQS_SIMD_CLONES
#endif

namespace mlqs::detail
{
  using Task = std::function<void(unsigned int index)>;

  /// Runs task(0) on this thread and the others beside it, where there are threads for that: none
  /// may wait for another. When all have ended, it throws the exception of the first that failed.
  /// The helper threads belong to the calling thread, and end with it.
  void run_tasks(unsigned int n_tasks, const Task &task);

  /// Cuts the range into a part for each thread, and calls work(part) on each.
  void for_each_part(Range range, unsigned int n_threads, const std::function<void(Range)> &work);
} // namespace mlqs::detail
