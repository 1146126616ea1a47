#pragma once

namespace mlqs::detail
{
  enum ExitStatus
  {
    success = 0,
    system_failure = 1,
    bad_input = 2,
    not_converged = 3
  };

  /// Prints the exception that is being handled, without a stack trace. A system failure ends the
  /// process at once.
  ExitStatus report_current_exception();
} // namespace mlqs::detail
