#include "factor/execution.h"

#include <future>
#include <system_error>
#include <thread>

#ifdef __linux__
#include <pthread.h>
#include <sched.h>
#endif

namespace mlqs::detail
{
  namespace
  {
    /// Linux may queue a new thread behind its parent until the next tick, some milliseconds
    /// later. This sends it to another core, and then leaves it free to move.
    void move_off_this_core([[maybe_unused]] std::thread &thread)
    {
#ifdef __linux__
      cpu_set_t allowed;
      const int here = sched_getcpu();
      if (here < 0 || sched_getaffinity(0, sizeof(allowed), &allowed) != 0)
        return;
      cpu_set_t others = allowed;
      CPU_CLR(here, &others);
      if (pthread_setaffinity_np(thread.native_handle(), sizeof(others), &others) == 0)
        pthread_setaffinity_np(thread.native_handle(), sizeof(allowed), &allowed);
#endif
    }
  } // namespace

  void for_both_halves(bool side_by_side, const std::function<void(int)> &work)
  {
    if (!side_by_side)
    {
      work(0);
      work(1);
      return;
    }

    // The tasks hold back an exception until the helper has been joined.
    std::packaged_task<void(int)> first(std::cref(work));
    std::packaged_task<void(int)> second(std::cref(work));
    std::future<void> outcomes[] = {first.get_future(), second.get_future()};
    std::thread helper;
    try
    {
      helper = std::thread(std::ref(second), 1);
      move_off_this_core(helper);
    }
    catch (const std::system_error &)
    {
      // No thread is to be had, so this one does both halves.
    }

    first(0);
    if (helper.joinable())
      helper.join();
    else
      second(1);
    for (std::future<void> &outcome : outcomes)
      outcome.get();
  }
} // namespace mlqs::detail
