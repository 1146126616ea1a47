#include "control/preconditioning.h"

#include <mlqs/exceptions.h>

#include "base/stopwatch.h"
#include "precondition/system_inverse.h"

namespace mlqs::detail
{
  void Preconditioning::turn_to(const BalancedOperator &new_system,
                                const ProblemStructure &structure,
                                const SolverSettings &settings,
                                bool keep_factor)
  {
    Stopwatch clock;
    system = &new_system;
    auto new_plan = std::make_unique<PreconditionerPlan>(diagnose(*system, structure), settings);
    new_plan->factorization.progress = [this](double fraction)
    { observer.progress("Factorising", fraction); };
    new_plan->note = [this](const std::string &line) { observer.note(line); };
    if (current_plan)
      new_plan->keep_strength_of(*current_plan);

    is_stale = keep_factor && current.apply && built_for == system->s &&
               new_plan->method == Method::gmres &&
               current_plan->diagnosis.grid.n_global_nodes() == system->grid.n_global_nodes();
    if (!is_stale)
      current = {};
    current_plan = std::move(new_plan);
    seconds += clock.lap();
  }

  std::string Preconditioning::build()
  {
    Stopwatch clock;
    std::string failure;
    while (!current.apply && failure.empty())
      try
      {
        current = hooks.make_preconditioner            ? hooks.make_preconditioner(*system)
                  : plan().works_on_schur_complement() ? invert_schur_complement(*system, plan())
                                                       : invert_system(*system, plan());
        built_for = system->s;
      }
      catch (const SingularPivot &error)
      {
        // The formed Schur complement gives its own advice.
        if (plan().kind == PreconditionerKind::schur_formed)
          failure = error.what();
        else if (!strengthen(error.what()))
          failure = error.what() + (" " + advice_for(plan()));
      }
    seconds += clock.lap();
    return failure;
  }

  bool Preconditioning::strengthen(const std::string &cause)
  {
    if (!std::exchange(is_stale, false))
    {
      const std::string change =
          hooks.make_preconditioner ? "" : current_plan->strengthen(current.max_order);
      if (change.empty())
        return false;
      observer.note(cause + " " + change);
    }
    current = {}; // Two factors at once might not fit.
    return true;
  }

  unsigned int Preconditioning::expected_steps() const
  {
    // A new factor costs about as much as ten iterations with the old.
    constexpr unsigned int steps_with_stale_factor = 12;
    if (is_stale)
      return std::max(steps_with_stale_factor, plan().expected_steps());
    return hooks.make_preconditioner ? 0 : plan().expected_steps();
  }
} // namespace mlqs::detail
