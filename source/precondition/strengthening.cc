// What to try when a preconditioner is too weak.
#include "precondition/plan_bytes.h"

#include "base/text.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    /// Half a line is the rank of an exact factor, but short lines may go up to the lower limit.
    constexpr unsigned int lowest_limit_of_order = 16;
    constexpr unsigned int highest_order = 256;

    /// With each doubling of the order, the truncation tolerance falls by this factor.
    constexpr double truncation_step = 10;

    /// The iterations for eight digits beyond which building a stronger one is the cheaper way.
    namespace patience
    {
      constexpr unsigned int factor = 8, sweeps = 20;
      constexpr unsigned int cycle = 30, cycle_with_flow = 50;
      /// The cycle leaves readings between steps to GMRES.
      constexpr unsigned int readings = 150;
      /// Matching and the symmetric methods take more steps even with an exact factor.
      constexpr unsigned int matching = 45, minres = 90, cycles_for_matching = 4;
    } // namespace patience

    bool can_raise_precision(const PreconditionerPlan &plan)
    {
      return plan.uses_line_factorization() && plan.diagnosis.grid.dimension == 2 &&
             plan.factorization.precision == Precision::single_precision;
    }

    bool can_raise_order(const PreconditionerPlan &plan)
    {
      const unsigned int order = plan.factorization.max_order;
      const std::size_t exact_order =
          plan.components() *
          std::max<std::size_t>((plan.shorter_side() + 1) / 2, lowest_limit_of_order);
      // preconditioner_bytes() counts up to four times the usual order.
      const double raised_bytes =
          2 * preconditioner_bytes(plan) * std::max(1., order / (4. * usual_order(plan)));
      return plan.uses_line_factorization() && plan.settings.max_order == 0 &&
             plan.diagnosis.grid.dimension == 2 &&
             order < std::min<std::size_t>(exact_order, highest_order) &&
             (order < 2 * usual_order(plan) || raised_bytes < bytes_to_spare);
    }

    bool can_start_elsewhere(const PreconditionerPlan &plan)
    {
      return plan.uses_line_factorization() && plan.diagnosis.grid.dimension == 2 &&
             !plan.diagnosis.structure.symmetric &&
             plan.factorization.start != EliminationStart::first_line;
    }

    bool can_fall_back(const PreconditionerPlan &plan)
    {
      const SolverSettings &given = plan.settings;
      return plan.uses_line_factorization() && given.allow_umfpack && given.max_order == 0 &&
             given.truncation_tolerance == 0 && given.preconditioner == Kind::automatic &&
             !plan.diagnosis.structure.distributed &&
             umfpack_bytes(plan.diagnosis) < bytes_to_spare;
    }
  } // namespace

  unsigned int PreconditionerPlan::expected_steps() const
  {
    if (PreconditionerPlan stronger = *this; stronger.strengthen(0).empty())
      return 0;
    const bool can_be_exact = method == Method::gmres && kind != Kind::schur_matching;
    if (time.uses_plain_sweeps)
      return patience::sweeps;
    if (uses_time_cycle() && diagnosis.couples_steps_by_readings && is_strengthened)
      return patience::readings;
    if (is_multigrid())
      return (diagnosis.structure.symmetric ? patience::cycle : patience::cycle_with_flow) *
             (can_be_exact ? 1 : patience::cycles_for_matching);
    return can_be_exact               ? patience::factor
           : method == Method::minres ? patience::minres
                                      : patience::matching;
  }

  std::string PreconditionerPlan::strengthen(unsigned int order_in_use)
  {
    if (time.uses_plain_sweeps)
    {
      diagnosis.control_gain = HUGE_VAL;
      const auto progress = factorization.progress;
      *this = PreconditionerPlan(diagnosis, settings);
      factorization.progress = progress;
      return "Changing to multigrid in time.";
    }
    if (uses_time_cycle() && time.n_smoothing_steps == 1 && order_in_use > 0)
    {
      time.n_smoothing_steps = 2;
      is_strengthened = true;
      if (settings.max_order == 0)
        factorization.max_order *= 2;
      // Sensors with a small beta outweigh the other entries by more than single precision holds.
      factorization.precision = Precision::double_precision;
      factorization.truncation_tolerance = settings.truncation_tolerance;
      return "Smoothing twice as often in time, with stronger factors in double precision.";
    }
    if (diagnosis.grid.dimension == 3 && uses_line_factorization())
      if (std::string change = detail::strengthen(plane_cycle, settings.max_order == 0);
          !change.empty())
      {
        is_strengthened = true;
        return change;
      }

    const bool order_would_help =
        can_raise_order(*this) && (order_in_use == 0 || order_in_use >= factorization.max_order);
    if (!order_would_help && !can_raise_precision(*this) && can_start_elsewhere(*this))
    {
      const bool is_first_try = factorization.start == EliminationStart::both_ends;
      factorization.start =
          is_first_try ? EliminationStart::last_line : EliminationStart::first_line;
      is_strengthened = true;
      return std::string("The flow may enter through a natural side: factorising again from the ") +
             (is_first_try ? "last" : "first") + " grid line alone.";
    }
    if (can_fall_back(*this) && !order_would_help && !can_raise_precision(*this))
    {
      kind = Kind::umfpack;
      is_strengthened = true;
      return "More order would not help: changing to umfpack, which pivots across lines. Each "
             "factorisation takes about " +
             duration_text(umfpack_seconds(diagnosis)) + ".";
    }

    std::string change;
    if (can_raise_order(*this))
    {
      const unsigned int raised = std::min(2 * factorization.max_order, highest_order);
      change = "the order from " + std::to_string(factorization.max_order) + " to " +
               std::to_string(raised);
      factorization.max_order = raised;
      if (settings.truncation_tolerance == 0)
        factorization.truncation_tolerance /= truncation_step;
    }
    if (can_raise_precision(*this))
    {
      change += (change.empty() ? "" : " and ") + std::string("the precision to double");
      factorization.precision = Precision::double_precision;
    }
    is_strengthened = is_strengthened || !change.empty();
    return change.empty() ? "" : "Raising " + change + " and factorising again.";
  }

  void PreconditionerPlan::keep_strength_of(const PreconditionerPlan &earlier)
  {
    if (!earlier.is_strengthened ||
        earlier.diagnosis.grid.n_global_nodes() != diagnosis.grid.n_global_nodes())
      return;
    if (earlier.kind == Kind::umfpack && !time.uses_plain_sweeps)
      kind = Kind::umfpack;
    if (earlier.components() != components())
      return;
    is_strengthened = true;
    factorization.max_order = std::max(factorization.max_order, earlier.factorization.max_order);
    factorization.truncation_tolerance =
        std::min(factorization.truncation_tolerance, earlier.factorization.truncation_tolerance);
    if (earlier.factorization.precision == Precision::double_precision)
      factorization.precision = Precision::double_precision;
    factorization.start = earlier.factorization.start;
    plane_cycle = earlier.plane_cycle;
    time.n_smoothing_steps = earlier.time.n_smoothing_steps;
  }
} // namespace mlqs::detail
