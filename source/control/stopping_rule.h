#pragma once

#include <mlqs/precondition/solver_settings.h>

#include "base/observer.h"
#include "control/balanced_system.h"
#include "grid/approximate_inverse.h"

#include <cmath>
#include <vector>

#include <algorithm>

namespace mlqs::detail
{
  /// Without a warning, the relative errors of u and f are at most this many times the tolerance.
  constexpr double promised_tolerances = 100;

  /// An estimated error must be ten times smaller than promised, as it may be off itself.
  constexpr double error_allowance = promised_tolerances / 10;

  /// Round-off is no news below this relative error, whatever the tolerance.
  constexpr double least_error_to_tell = 1e-6;

  /// A larger relative error is a warning.
  constexpr double error_to_tell(double tolerance)
  {
    return std::max(promised_tolerances * tolerance, least_error_to_tell);
  }

  /// A solution with a larger relative error is no solution.
  constexpr double highest_useful_error = 1e-2;

  /// What a Krylov method knows after a step.
  struct Step
  {
    /// Of the balanced system, relative to its right-hand side.
    double residual = 0;
    /// The norm that the method itself drives down, in any unit.
    double own_residual = 0;
    PerField update_norm{};
    FieldSizes solution{};
  };

  enum class Verdict
  {
    proceed,
    accurate, ///< The residual and the estimated errors are small enough.
    restart,  ///< The method has to start again from a recomputed residual.
    slow,     ///< A better preconditioner would pay.
    broken,   ///< The preconditioner gave nothing new, or nothing finite.
    exhausted ///< The iteration limit is reached.
  };

  /// What has to be small at the end. Other libraries ask for the residual alone, and so does a
  /// Newton step that cannot be the last.
  enum class Goal
  {
    residual_and_errors,
    residual
  };

  /**
   * Decides when to stop. The residual bounds no error: an offset, heavy rows or the larger field
   * may make up all of it, and fall at their own rate. So the error of each field is estimated from
   * its own updates d_k alone, as d_k q / (1 - q) with q = d_k / d_(k-1). The residual's rate can
   * only raise q. The first update holds all that is easy to solve, and so gives no ratio.
   */
  class StoppingRule
  {
  public:
    /// `history` holds the residuals so far, the initial one at least.
    StoppingRule(const SolverSettings &settings,
                 Goal goal,
                 Observer &observer,
                 std::vector<double> history);

    /// A new preconditioner, which is called slow if it will need more than `expected` steps for
    /// eight digits. With zero it never is.
    void expect_steps(unsigned int expected);

    /// The method starts, or starts again, from this value of its own residual.
    void start_cycle(double own_residual);

    /// A residual below `floor` counts as small enough.
    Verdict judge(const Step &step, double floor = 0);

    /// Replaces the last entry of the history by the recomputed residual.
    void correct_residual(double residual) { residuals.back() = residual; }

    unsigned int n_steps() const { return static_cast<unsigned int>(residuals.size() - 1); }
    const std::vector<double> &history() const { return residuals; }

    /// The last estimate, relative to the adjoint.
    double adjoint_error = HUGE_VAL;

  private:
    void estimate_errors(const Step &step);
    bool errors_are_small(const Step &step) const;
    bool is_slow() const;

    const Goal goal;
    const double tolerance;
    const unsigned int max_steps;
    Observer &observer;
    std::vector<double> residuals;

    unsigned int expected_steps = 0;
    unsigned int first_step_of_preconditioner = 0;

    /// Where the errors were last estimated, and how far the fields have moved since.
    double marked_residual = 0;
    PerField moved{};
    /// How far they had moved for that estimate.
    PerField moved_before{};
    bool has_estimated = false;
    PerField error;
  };
} // namespace mlqs::detail
