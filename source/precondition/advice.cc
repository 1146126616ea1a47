#include "precondition/plan.h"

namespace mlqs::detail
{
  std::string advice_for(const PreconditionerPlan &plan)
  {
    if (plan.diagnosis.grid.dimension == 3 && !plan.diagnosis.structure.coercive &&
        plan.uses_line_factorization())
      return "In three dimensions the solver is multigrid, which copes with few waves only. On a "
             "coarse mesh, try 'Preconditioner = umfpack'.";
    if (plan.kind == PreconditionerKind::umfpack)
      return "The problem is probably singular: check the reaction and the boundary conditions.";
    if (plan.settings.max_order > 0 && plan.kind != PreconditionerKind::amg)
      return "'Maximum order = " + std::to_string(plan.settings.max_order) +
             "' is probably too low: raise it, or set it to auto.";
    if (plan.settings.truncation_tolerance > 0 && plan.kind != PreconditionerKind::amg)
      return "'Truncation tolerance' is probably too large: lower it, or set it to auto.";
    if (plan.settings.method != Method::automatic ||
        plan.settings.preconditioner != PreconditionerKind::automatic)
      return "Set 'Method' and 'Preconditioner' to auto, which suit more problems.";
    return "The problem may be singular or nearly so, as at a resonance: check the reaction and "
           "the boundary conditions, or try 'Preconditioner = umfpack'.";
  }
} // namespace mlqs::detail
