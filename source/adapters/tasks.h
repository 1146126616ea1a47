#pragma once

namespace mlqs::detail
{
  /// From now on, run_tasks() runs on deal.II's pool of threads, and keeps to its limit.
  void use_dealii_tasks();
} // namespace mlqs::detail
