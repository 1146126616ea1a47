#include "base/parallel.h"

#include <gtest/gtest.h>

#include <sys/wait.h>
#include <unistd.h>

#include <atomic>

namespace mlqs::detail
{
  namespace
  {
    unsigned int count_nested_tasks()
    {
      std::atomic<unsigned int> sum = 0;
      run_tasks(3, [&](unsigned int outer)
                { run_tasks(4, [&](unsigned int inner) { sum += 1U << (4 * outer + inner); }); });
      return sum;
    }

    TEST(Threads, RunEachNestedTaskOnceAlsoAfterAFailure)
    {
      EXPECT_THROW(run_tasks(3, [](unsigned int index) { std::vector<int>(2).at(index) = 1; }),
                   std::out_of_range);
      EXPECT_EQ(count_nested_tasks(), 0xfffU);
    }

    TEST(Threads, WorkInAChildOfFork)
    {
      count_nested_tasks();
      if (fork() == 0)
      {
        alarm(20);
        _exit(count_nested_tasks() == 0xfffU ? 0 : 1);
      }
      int status = -1;
      wait(&status);
      EXPECT_EQ(status, 0);
    }
  } // namespace
} // namespace mlqs::detail
