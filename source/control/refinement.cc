#include "control/refinement.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Corrections that shrink more slowly than this are worth a Krylov basis.
    constexpr double slowest_rate = 0.05;

    Step add_correction(const BalancedSystem &system, double *solution, const double *correction)
    {
      const std::size_t n = system.line_size();
      const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
      {
        add_multiple(solution + j * n, 1, correction + j * n, n);
        const PerField of_correction = system.field_squares(correction + j * n);
        const auto moments = system.field_moments(solution + j * n);
        sums +=
            {of_correction[0], of_correction[1], moments[0], moments[1], moments[2], moments[3]};
      };
      const std::valarray<double> totals = system.lines().sum(6, add_line);
      return {0, 0, {std::sqrt(totals[0]), std::sqrt(totals[1])}, FieldSizes::from(&totals[2])};
    }
  } // namespace

  Verdict refinement_cycle(const BalancedSystem &system,
                           const LinearMap &preconditioner,
                           StoppingRule &rule,
                           double *solution,
                           double *residual)
  {
    double own_residual = rule.history().back();
    rule.start_cycle(own_residual);
    for (double previous = HUGE_VAL;;)
    {
      preconditioner(residual, residual);
      Step step = add_correction(system, solution, residual);
      step.residual = system.residual(solution, residual);
      const double size = std::hypot(step.update_norm[0], step.update_norm[1]);

      // At round-off's floor the residual stands still, and the corrections tell the rate.
      const double rate = step.residual / rule.history().back();
      const double floor =
          previous < HUGE_VAL && rate > slowest_rate / 5 ? system.rounding_floor(solution) : 0;
      step.own_residual = own_residual *= step.residual <= floor ? size / previous : rate;
      if (const Verdict verdict = rule.judge(step, floor); verdict != Verdict::proceed)
        return verdict;

      if (!(size < slowest_rate * previous))
        return Verdict::restart;
      previous = size;
    }
  }
} // namespace mlqs::detail
