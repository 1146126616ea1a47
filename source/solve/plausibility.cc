#include "solve/plausibility.h"

#include "base/text.h"

#include <cmath>
#include <functional>

namespace mlqs::detail
{
  namespace
  {
    std::string advice_on_overshoot(const Case &problem, double peclet)
    {
      if (peclet > 1)
        return "The flow carries a layer that the mesh does not resolve: the mesh Peclet number "
               "reaches " +
               to_text(peclet, 3) +
               ". Refine the mesh until that is well below 1, or spread narrow sources and jumps "
               "over "
               "several cells";
      const auto &flow = problem.equation.convection;
      const bool is_unstabilized =
          !problem.equation.stabilize &&
          !std::all_of(flow.begin(), flow.end(), std::mem_fn(&Formula::is_zero));
      if (is_unstabilized)
        return "Set Equation/Stabilization = auto, or refine the mesh";
      if (problem.time && !problem.time->lumping)
        return "Steps below capacity h^2 / (6 diffusion) do this at a sudden change. Set "
               "Time/Lumping = true, or refine the mesh";
      return "Refine the mesh where u changes fast, and keep its cells near to squares";
    }
  } // namespace

  void warn_of_overshoot(const Case &problem,
                         const DiscreteProblem &discrete,
                         const std::array<Extreme, 2> &extremes,
                         Observer &observer)
  {
    // Less than this share of the state's range is the ordinary error of the elements at a jump.
    constexpr double plain_share = 0.05;
    const double low = extremes[0].value, high = extremes[1].value;
    if (!(low < high))
      return;
    const double solver_error =
        100 * problem.solver.tolerance * std::max(std::abs(low), std::abs(high));
    const double margin = plain_share * (high - low) + solver_error;
    for (const bool upwards : {false, true})
      if (const auto [value, step] = extremes[upwards];
          step > 0 && high - low > solver_error &&
          !discrete.data_allow(upwards ? value - margin : value + margin, upwards, step))
        return observer.warn(join(
            {"The state ", upwards ? "rises" : "falls", " to ", to_text(value, 4),
             problem.time ? " at t = " + to_text(problem.time->at(step), 6) : "",
             ", which is plainly ", upwards ? "above" : "below", " the range that its data allow. ",
             advice_on_overshoot(problem, discrete.largest_peclet())},
            ""));
  }

  void note_default_beta(const Case &problem, const Solution &solution, Observer &observer)
  {
    const double cost = solution.beta * solution.control_norm * solution.control_norm;
    if (problem.is_control && problem.objective.betas_origin.location == "default" &&
        cost > solution.objective / 2)
      observer.note(
          "The control's cost is " + to_text(std::round(100 * cost / solution.objective)) +
          "% of the objective, with Objective/Beta at its default of " + to_text(solution.beta) +
          ". Beta depends on the units: lower it to come closer to the target");
  }
} // namespace mlqs::detail
