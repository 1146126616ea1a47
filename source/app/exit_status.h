#pragma once

#include <exception>

namespace mlqs::detail
{
  enum ExitStatus
  {
    success = 0,
    system_failure = 1,
    bad_input = 2,
    not_converged = 3
  };

  /// The error says that the problem has no unique solution.
  bool is_singularity(const std::exception &error);

  /// Prints the exception that is being handled, without a stack trace.
  ExitStatus report_current_exception();

  /// Returns the status for main() to return, but ends the process at once after a system failure.
  ExitStatus end_with(ExitStatus status);
} // namespace mlqs::detail
