#pragma once

#include "base/observer.h"
#include "control/solver_hooks.h"
#include "precondition/plan.h"

#include <utility>

namespace mlqs::detail
{
  /// The preconditioner of a solver over its life: built when first needed, used for many solves,
  /// and built again when it has become too weak.
  class Preconditioning
  {
  public:
    Preconditioning(const SolverHooks &hooks, Observer &observer)
        : hooks(hooks)
        , observer(observer)
    {
    }

    /// With `keep_factor`, the present one serves the new system until it proves slow.
    void turn_to(const BalancedOperator &new_system,
                 const ProblemStructure &structure,
                 const SolverSettings &settings,
                 bool keep_factor);

    /// Does nothing if there is a preconditioner. Returns why none could be built, or "".
    std::string build();

    /// Plans a better preconditioner for the next build(), and tells the observer why. Returns
    /// false if there is none.
    bool strengthen(const std::string &cause);

    /// The iterations for eight digits beyond which strengthen() pays; zero if it can do nothing.
    unsigned int expected_steps() const;

    const PreconditionerPlan &plan() const { return *current_plan; }

    /// Of S if the plan works on the Schur complement, else of the balanced system.
    const ApproximateInverse &inverse() const { return current; }

    /// The time of all building since the last call.
    double take_seconds() { return std::exchange(seconds, 0); }

  private:
    const SolverHooks &hooks;
    Observer &observer;
    const BalancedOperator *system = nullptr;
    std::unique_ptr<PreconditionerPlan> current_plan;
    ApproximateInverse current;

    /// The s of the system that the preconditioner was built for.
    double built_for = 0;

    /// It was built for an earlier system.
    bool is_stale = false;
    double seconds = 0;
  };
} // namespace mlqs::detail
