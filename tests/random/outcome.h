#pragma once

#include "base/observer.h"
#include "problem/case.h"
#include "problem/solution.h"
#include "random/frame.h"

namespace mlqs::testing
{

  /// All that the solves of one case give.
  struct Outcome
  {
    /// Over all nodes, steps and values of beta. The control includes the amplitudes.
    std::vector<double> state;
    std::vector<double> control;
    std::string failure;
    /// What the solver has said of its accuracy.
    std::string warning;
    unsigned int iterations = 0;
    unsigned int newton_steps = 0;
    unsigned int order = 0;
    double state_error = 0;
  };

  /// These throw InputError if the case is refused. UMFPACK is no fallback.
  detail::Case read(const Entries &entries, const Entries &more = {});
  /// The outcome is converted back from the frame that the entries are in.
  Outcome solve(const Entries &entries, const Entries &more = {}, const Frame &frame = {});

  /// The largest difference between the two assemblers in any matrix or right-hand side of any
  /// step, relative to the entries of its row or to the whole vector.
  double difference_of_assemblers(const Entries &entries);

  /// Insulates and heats the body of a case. Returns the relative gap between what it then holds
  /// and what went in.
  double imbalance_of_heat(const Entries &entries);

  double relative_error(const std::vector<double> &field, const std::vector<double> &reference);
} // namespace mlqs::testing
