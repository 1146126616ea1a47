#pragma once

#include "base/observer.h"
#include "problem/case.h"
#include "problem/solution.h"

#include <string>
#include <vector>

namespace mlqs::testing
{
  /// Entries as for --set, such as "Mesh/Cells = 8". A later one replaces an earlier.
  using Entries = std::vector<std::string>;

  Entries operator+(Entries first, const Entries &second);

  Entries cells(unsigned int n);

  /// The entries apply after the file, if there is one.
  detail::Case read(const Entries &entries, const std::filesystem::path &file = {});

  /// Keeps what a run tells, and the fields of the time steps that it writes.
  struct Transcript : detail::Observer, detail::StepSink
  {
    void note(const std::string &line) override { notes += line + '\n'; }
    void warn(const std::string &line) override { warnings += line + '\n'; }
    void take(std::size_t step, const detail::Nodes &, const detail::NodalFields &fields) override;

    std::string notes;
    std::string warnings;
    std::vector<std::size_t> steps;
    /// Of all those steps in a row.
    std::vector<double> states;
    std::vector<double> controls;
  };

  /// How often a case in two dimensions that solves with K alone has it factorised.
  unsigned int count_factorizations(const Entries &entries);

  /// One solution for each beta. Throws unless all converge.
  std::vector<detail::Solution> solve_sweep(const Entries &entries,
                                            const std::filesystem::path &file = {});

  std::vector<detail::Solution>
  solve_sweep(const Entries &entries, const std::filesystem::path &file, Transcript &transcript);

  /// The last of them.
  detail::Solution solve_case(const Entries &entries, const std::filesystem::path &file = {});

  /// The control example of Gondzio and Zhlobich (2011).
  Entries paper_example();
} // namespace mlqs::testing
