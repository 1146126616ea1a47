#include "adapters/tasks.h"

#include "base/parallel.h"

#include <deal.II/base/thread_management.h>

namespace mlqs::detail
{
  void use_dealii_tasks()
  {
    set_task_runner(
        [](unsigned int n_tasks, const Task &task)
        {
          dealii::Threads::TaskGroup<void> others;
          for (unsigned int index = 1; index < n_tasks; ++index)
            others +=
                dealii::Threads::new_task(std::function<void()>([&task, index] { task(index); }));
          task(0);
          others.join_all();
        });
  }
} // namespace mlqs::detail
