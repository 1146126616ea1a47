#pragma once

#include <string>

namespace mlqs::detail
{
  /// What the environment says of mpirun, srun or the like having started this process.
  struct Launch
  {
    /// The variable that shows it to be one of several, as in "PMI_SIZE=4". Else empty.
    std::string evidence;
    /// The launcher has told how many. PMIx does not, and may have started only one.
    bool has_count = false;
    bool is_first = true;

    bool is_parallel() const { return !evidence.empty(); }
  };

  Launch find_launch();
} // namespace mlqs::detail
