#pragma once

#include "control/balanced_system.h"

namespace mlqs::detail
{
  /// What `auto` stands for in the settings, and what to try next if that is not good enough.
  class Strategy
  {
  public:
    /// Throws InputError if the settings cannot solve such a system.
    Strategy(const BalancedSystem &system, const SolverSettings &settings);

    Method method() const { return chosen_method; }

    /// Stays `automatic` for the factorisation of K in a forward problem.
    PreconditionerKind kind() const { return chosen_kind; }
    std::string preconditioner_name() const;

    const FactorizationSettings &factorization() const { return current; }

    /// Whether the factor is likely to be so accurate that GMRES has nothing to add at first.
    bool starts_with_refinement() const;

    /// The steps beyond which strengthen() pays, or zero if it can do nothing.
    unsigned int expected_steps() const;

    /// Raises the precision or an automatic order, or as a last resort turns to UMFPACK. It takes
    /// the order that the last factor reached, or zero if there was none. Returns a sentence that
    /// tells the change, or "" if there is nothing left to try.
    std::string strengthen(unsigned int order_in_use);

    /// What the user can change when the solve has failed.
    std::string advice() const;

  private:
    bool uses_line_factorization() const;
    bool can_raise_precision() const;
    bool can_raise_order() const;
    bool can_fall_back() const;

    const SolverSettings settings;
    Method chosen_method;
    PreconditionerKind chosen_kind;
    FactorizationSettings current;
    unsigned int order_limit = 0;
    bool may_fall_back = false;
  };
} // namespace mlqs::detail
