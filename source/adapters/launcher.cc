#include "adapters/launcher.h"

#include <cstdlib>
#include <fstream>

namespace mlqs::detail
{
  namespace
  {
    long number_in_variable(const char *name)
    {
      const char *const value = std::getenv(name);
      return value ? std::strtol(value, nullptr, 10) : 0;
    }

    /// The shell of `srun --pty` has the variables of the first task of a step whose other tasks
    /// never join it. A launcher that is run from there passes them on, but not the terminal.
    bool is_in_slurm_shell()
    {
      if (!std::getenv("SLURM_PTY_PORT") || number_in_variable("SLURM_PROCID") > 0 ||
          std::getenv("OMPI_COMM_WORLD_SIZE"))
        return false;
      return !(std::getenv("PMI_SIZE") || std::getenv("PMIX_RANK")) ||
             std::ifstream("/dev/tty").is_open();
    }
  } // namespace

  Launch find_launch()
  {
    if (is_in_slurm_shell())
      return {};
    for (const auto &[count, rank] :
         {std::pair("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
          std::pair("PMI_SIZE", "PMI_RANK"), std::pair("SLURM_STEP_NUM_TASKS", "SLURM_PROCID")})
      if (const long n = number_in_variable(count); n > 1)
        return {count + ("=" + std::to_string(n)), true, number_in_variable(rank) == 0};
      else if (n == 1)
        return {};
    if (std::getenv("PMIX_RANK"))
      return {"PMIX_RANK", false, number_in_variable("PMIX_RANK") == 0};
    return {};
  }
} // namespace mlqs::detail
