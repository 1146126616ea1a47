#pragma once

#include "base/observer.h"
#include "base/ranks.h"
#include "problem/case.h"
#include "problem/solution.h"

#include <memory>

namespace mlqs::detail
{
  struct SolverHooks;

  /// Whether several ranks can share the case: by planes in three dimensions, and by time steps in
  /// two if the control is a field. Any other case is for one rank alone.
  bool is_shared_by_ranks(const Case &problem);

  /// Runs every check of a solve, with each formula evaluated wherever it is used. Throws
  /// InputError. Collective.
  void validate(const Case &problem, Observer &observer, const Ranks &ranks = Ranks::alone());

  /// A case, assembled once and solved for one value of beta after another. All members are
  /// collective.
  class Simulation
  {
  public:
    /// Builds the mesh and assembles. Throws InputError if the case is ill-posed. With `hooks`, a
    /// benchmark puts another library into each linear solve.
    Simulation(const Case &problem,
               Observer &observer,
               const Ranks &ranks = Ranks::alone(),
               const SolverHooks *hooks = nullptr);
    ~Simulation();

    const Nodes &nodes() const;

    /**
     * Starts from the previous solution. A forward problem ignores `beta`. In time, the fields go
     * to the sink. The report's `setup_seconds` are all of the solve that is not iteration, with
     * coarser meshes and the passes over the control's points.
     *
     * Throws InputError for data that turn out bad at a later step, and for amplitudes that are not
     * determined.
     */
    Solution solve(double beta, StepSink &sink);
    Solution solve(double beta);

  private:
    friend void validate(const Case &, Observer &, const Ranks &);

    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace mlqs::detail
