#include "base/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace mlqs::detail
{
  namespace
  {
    void run_on_new_threads(unsigned int n_tasks, const Task &task)
    {
      std::vector<std::future<void>> others;
      for (unsigned int index = 1; index < n_tasks; ++index)
        others.push_back(std::async(std::cref(task), index));
      task(0);
      for (std::future<void> &other : others)
        other.get();
    }

    std::atomic<TaskRunner> task_runner{run_on_new_threads};
  } // namespace

  void set_task_runner(TaskRunner runner)
  {
    task_runner = runner;
  }

  void run_tasks(unsigned int n_tasks, const Task &task)
  {
    if (n_tasks <= 1)
      return n_tasks == 1 ? task(0) : void();

    std::vector<std::exception_ptr> failures(n_tasks);
    task_runner.load()(n_tasks,
                       [&](unsigned int index)
                       {
                         try
                         {
                           task(index);
                         }
                         catch (...)
                         {
                           failures[index] = std::current_exception();
                         }
                       });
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
