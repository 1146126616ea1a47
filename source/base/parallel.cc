#include "base/parallel.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <condition_variable>
#include <thread>
#include <utility>
#include <vector>

namespace mlqs::detail
{
  namespace
  {
    /// The tasks of a solve follow each other closely, and waking a thread takes about this long.
    constexpr std::chrono::microseconds wait_before_sleeping{100};

    /// A thread that runs one task after another for the thread that made it.
    class Helper
    {
    public:
      ~Helper()
      {
        start(nullptr, 0);
        thread.join();
      }

      /// A null task ends the thread.
      void start(const Task *new_task, unsigned int new_index)
      {
        task = new_task;
        index = new_index;
        std::fegetenv(&environment);
        set_busy(true);
      }

      void join() { wait_until_busy_is(false); }

      /// A child of fork() has this object, but not its thread.
      const pid_t process = getpid();

    private:
      void serve()
      {
        for (wait_until_busy_is(true); task; wait_until_busy_is(true))
        {
          std::fesetenv(&environment);
          (*task)(index);
          set_busy(false);
        }
      }

      void set_busy(bool value)
      {
        const std::lock_guard lock(mutex);
        is_busy = value;
        changed.notify_all();
      }

      void wait_until_busy_is(bool value)
      {
        const auto end = std::chrono::steady_clock::now() + wait_before_sleeping;
        while (is_busy != value && std::chrono::steady_clock::now() < end)
          std::this_thread::yield();
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return is_busy == value; });
      }

      const Task *task = nullptr;
      unsigned int index = 0;
      /// The caller's, so that a task treats denormal numbers alike on any thread.
      std::fenv_t environment{};
      std::atomic<bool> is_busy = false;
      std::mutex mutex;
      std::condition_variable changed;
      std::thread thread{&Helper::serve, this};
    };

    struct EndHelper
    {
      void operator()(Helper *helper) const
      {
        if (helper->process == getpid())
          delete helper;
      }
    };
    using Helpers = std::vector<std::unique_ptr<Helper, EndHelper>>;

    /// Gives fewer if the system has no more threads.
    void hire(Helpers &helpers, std::size_t count)
    try
    {
      if (!helpers.empty() && helpers.front()->process != getpid())
        helpers.clear();
      while (helpers.size() < count)
        helpers.emplace_back(new Helper);
    }
    catch (const std::system_error &)
    {
    }
  } // namespace

  void run_tasks(unsigned int n_tasks, const Task &task)
  {
    if (n_tasks <= 1)
      return n_tasks == 1 ? task(0) : void();

    std::vector<std::exception_ptr> failures(n_tasks);
    const Task guarded = [&](unsigned int index)
    {
      try
      {
        task(index);
      }
      catch (...)
      {
        failures[index] = std::current_exception();
      }
    };

    // A task that runs tasks itself finds none idle, and hires its own.
    thread_local Helpers idle;
    Helpers helpers = std::exchange(idle, {});
    hire(helpers, n_tasks - 1);
    const unsigned int n_own = n_tasks - std::min<std::size_t>(helpers.size(), n_tasks - 1);
    for (unsigned int index = n_own; index < n_tasks; ++index)
      helpers[index - n_own]->start(&guarded, index);
    for (unsigned int index = 0; index < n_own; ++index)
      guarded(index);
    for (const auto &helper : helpers)
      helper->join();
    idle = std::move(helpers);

    for (const std::exception_ptr &failure : failures)
      if (failure)
        std::rethrow_exception(failure);
  }

  void for_each_part(Range range, unsigned int n_threads, const std::function<void(Range)> &work)
  {
    const auto n_parts =
        static_cast<unsigned int>(std::min<std::size_t>(std::max(n_threads, 1U), range.size()));
    run_tasks(n_parts, [&](unsigned int index) { work(range.part(index, n_parts)); });
  }
} // namespace mlqs::detail
