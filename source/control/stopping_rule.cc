#include "control/stopping_rule.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace mlqs::detail
{
  namespace
  {

    /// A field that is smaller than this share of the other is taken to be zero.
    constexpr double negligible_share = 1e-16;

    /// Double precision resolves no smaller relative error or residual.
    constexpr double finest_accuracy = 1e-14;

    /// A step that stalls moves little however large the error is. So the errors are estimated only
    /// once the residual has fallen by this rate.
    constexpr double slowest_telling_rate = 0.5;

    /// The first steps say little: they trade a smooth right-hand side for a rough residual. So a
    /// preconditioner gets at least this many, and a third of those expected.
    constexpr unsigned int trial_steps = 3;
    constexpr double digits_of_expected_steps = 8;
  } // namespace

  StoppingRule::StoppingRule(const SolverSettings &settings,
                             Goal goal,
                             Observer &observer,
                             std::vector<double> history)
      : goal(goal)
      , tolerance(settings.tolerance)
      , max_steps(settings.max_iterations)
      , observer(observer)
      , residuals(std::move(history))
      , error{std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()}
  {
  }

  void StoppingRule::expect_steps(unsigned int expected)
  {
    expected_steps = expected;
    first_step_of_preconditioner = n_steps();
  }

  void StoppingRule::start_cycle(double own_residual)
  {
    marked_residual = own_residual;
    moved = {};
  }

  Verdict StoppingRule::judge(const Step &step, double floor)
  {
    residuals.push_back(step.residual);
    observer.progress("Solving", std::clamp(std::log(step.residual) / std::log(tolerance), 0., 1.));
    estimate_errors(step);
    adjoint_error = error[1] / step.solution.norm[1];
    if (step.residual <= std::max(tolerance, floor) &&
        (goal == Goal::residual || errors_are_small(step)))
      return Verdict::accurate;
    if (n_steps() >= max_steps)
      return Verdict::exhausted;
    return is_slow() ? Verdict::slow : Verdict::proceed;
  }

  void StoppingRule::estimate_errors(const Step &step)
  {
    for (std::size_t field = 0; field < 2; ++field)
      moved[field] += step.update_norm[field];

    const double rate = step.own_residual / marked_residual;
    if (!(rate <= slowest_telling_rate))
      return;
    for (std::size_t field = 0; field < 2; ++field)
    {
      const double of_updates = moved[field] < slowest_telling_rate * moved_before[field]
                                    ? moved[field] / moved_before[field]
                                    : slowest_telling_rate;
      const double of_error = std::max(rate, of_updates);
      error[field] = moved[field] * of_error / (1 - of_error);
    }
    moved_before = std::exchange(has_estimated, true) ? moved : PerField{};
    start_cycle(step.own_residual);
  }

  bool StoppingRule::errors_are_small(const Step &step) const
  {
    const double allowed = std::max(error_allowance * tolerance, finest_accuracy);
    const PerField size{step.solution.scale_of_state(), step.solution.norm[1]};
    const double negligible =
        negligible_share * std::max(step.solution.norm[0], step.solution.norm[1]);
    for (std::size_t field = 0; field < 2; ++field)
      if (!(error[field] <= allowed * std::max(size[field], negligible)))
        return false;
    return true;
  }

  bool StoppingRule::is_slow() const
  {
    const unsigned int taken = n_steps() - first_step_of_preconditioner;
    if (expected_steps == 0 || taken < std::max(trial_steps, expected_steps / 3))
      return false;

    const unsigned int window = (taken + 1) / 2;
    const double digits_a_step =
        std::log10(residuals[n_steps() - window] / residuals.back()) / window;
    const double wanted = std::max(tolerance, finest_accuracy);
    const double digits_left = std::log10(residuals.back() / wanted);
    const double steps_left = std::max<double>(
        expected_steps * std::max(1.0, -std::log10(wanted) / digits_of_expected_steps) - taken,
        trial_steps);
    return digits_left > 0 && digits_a_step * steps_left < digits_left;
  }
} // namespace mlqs::detail
