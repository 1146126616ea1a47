#include "app/machine.h"

#include "support/input_error.h"
#include "support/scratch.h"

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;

  TEST(Machine, TheTightestLimitOfCgroup2Holds)
  {
    const Scratch root;
    root.write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 4000 kB\nSwapFree: 1000 kB\n");
    root.write("proc/self/cgroup", "0::/jobs/mine\n");
    root.write("sys/fs/cgroup/jobs/mine/memory.max", "max\n");
    EXPECT_EQ(physical_memory_room(root.path()).bytes, 5000 * 1024);

    root.write("sys/fs/cgroup/jobs/memory.max", "3000000\n");
    root.write("sys/fs/cgroup/jobs/memory.stat", "anon 1000000\nfile 1900000\n");
    EXPECT_EQ(physical_memory_room(root.path()).bytes, 2e6);
    EXPECT_TRUE(mentions(physical_memory_room(root.path()).source, {"cgroup"}));

    root.write("sys/fs/cgroup/jobs/cpu.max", "50000 100000\n");
    EXPECT_EQ(available_cores(root.path()), 1);
  }

  TEST(Machine, AContainerSeesItsCgroup1AtTheTop)
  {
    const Scratch root;
    root.write("proc/self/cgroup", "5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n");
    root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000000\n");
    root.write("sys/fs/cgroup/memory/memory.stat", "cache 5\ntotal_rss 500000\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "100000\n");
    root.write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    EXPECT_EQ(physical_memory_room(root.path()).bytes, 2.5e6);
    EXPECT_EQ(available_cores(root.path()), 1);
  }
} // namespace
