#pragma once

#include "base/observer.h"
#include "problem/case.h"
#include "problem/solution.h"

#include <memory>

namespace mlqs::detail
{
  /// Runs every check short of assembling, with each formula evaluated wherever it is used.
  /// Throws InputError.
  void validate(const Case &problem);

  /// A case, assembled once and solved for one value of beta after another.
  class Simulation
  {
  public:
    /// Builds the mesh and assembles. Throws InputError for all that validate() does.
    Simulation(const Case &problem, Observer &observer);
    ~Simulation();

    const Nodes &nodes() const;

    /// Starts from the previous solution. A forward problem ignores `beta`.
    Solution solve(double beta);

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace mlqs::detail
