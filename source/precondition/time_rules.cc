// How a control problem in time is preconditioned.
#include "precondition/plan.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// GMRES takes about as many steps with the sweeps as with a cycle up to this
    /// Diagnosis::control_gain, and the sweeps cost a third.
    constexpr double highest_gain_for_sweeps = 1.5;

    /// Heat takes steps to travel from the control to an observation elsewhere. Full sweeps would
    /// carry it there and back with a gain far above one.
    constexpr double damping_for_regions_apart = 0.75;

    /// A smoother need not be exact: beyond these orders, the cycle and not the factor sets the
    /// rate.
    constexpr long smoother_order = 3;
    constexpr long coupled_diffusion_order = 2;

    /// Unequal masses pass an error from one field to the other and magnify it, so their factor
    /// takes one order for each such factor in Diagnosis::reach.
    constexpr double reach_an_order = 3;
  } // namespace

  TimePlan plan_time(const Diagnosis &diagnosis, const SolverSettings &settings)
  {
    TimePlan time;
    time.uses_plain_sweeps = settings.preconditioner == PreconditionerKind::automatic &&
                             diagnosis.control_gain < highest_gain_for_sweeps;
    time.damping = diagnosis.regions_lie_apart ? damping_for_regions_apart : 1;
    return time;
  }

  unsigned int usual_order_in_time(const PreconditionerPlan &plan, unsigned int level)
  {
    const Diagnosis &diagnosis = plan.diagnosis;
    if (plan.kind != PreconditionerKind::coupled)
      return smoother_order;

    // Steps that are twice as long double the square of the reach.
    const auto side = static_cast<double>(plan.shorter_side());
    const double reach =
        diagnosis.reach > 0 ? diagnosis.reach : side / std::sqrt(diagnosis.n_steps);
    const double on_level = std::min(reach * std::sqrt(std::exp2(level)), side);
    return plan.components() *
           std::max(diagnosis.structure.symmetric ? coupled_diffusion_order : smoother_order,
                    std::lround(std::log(on_level + 1) / std::log(reach_an_order)));
  }
} // namespace mlqs::detail
