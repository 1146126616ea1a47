#pragma once

#include "problem/case.h"

namespace mlqs::detail
{
  /// What the log and the result files say of a run, beside its case and its solutions.
  struct RunDescription
  {
    /// "mlqs 0.2.0 (deal.II 9.4.1, kernel avx2)"
    std::string version_line;
    /// The case file comes first.
    std::vector<std::filesystem::path> input_files;
    std::vector<std::string> warnings;
    /// Lines for the log, each with its label.
    std::vector<std::pair<std::string, std::string>> notes;
    /// A parameter file that gives the same case.
    std::string effective_parameters;
    double estimated_bytes = 0;
    /// The largest resident size of this process so far.
    std::size_t (*peak_memory_bytes)() = nullptr;
  };

  /// How `effective_parameters` starts.
  constexpr std::string_view effective_parameters_heading = "# Every value of a run of mlqs.";
} // namespace mlqs::detail
