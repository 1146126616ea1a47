#pragma once

#include "solve/newton/line_search.h"

#include <optional>

namespace mlqs::detail
{
  /// Estimates the error of Newton's iterate, and decides how accurate a step must be and when to
  /// stop.
  class NewtonConvergence
  {
  public:
    /// For a linear solve that is unlikely to be the last.
    static constexpr double loose_tolerance = 1e-3;

    explicit NewtonConvergence(double tolerance)
        : tolerance(tolerance)
    {
    }

    /// Takes the step that was just made. `linear_error` is what its solve has left, which counts
    /// for ending only if it `is_verified`.
    void record(const Assessment &step,
                double change_of_state,
                double linear_error,
                bool is_verified = true);

    /// Enough to finish if that is within reach, and else no more than the next active set needs.
    NewtonProblem::Request request_for_step(double residual, bool is_linear) const;

    /// Takes the residual of the nonlinear system after a step. If the solve has ended, it says in
    /// the report how.
    bool has_ended(const ResidualNorms &norms, SolveReport &report);

    /// The error is known by other means.
    void set_error(double known) { error = sure_error = known; }

    std::optional<Assessment> last;
    /// The last change of u, and the estimated error of u and f. Both are relative.
    double state_change = 1;
    double error = 1;

  private:
    double accuracy() const;

    const double tolerance;
    /// The same, with nothing taken on trust.
    double sure_error = 1;
    unsigned int n_steps_at_floor = 0;
  };
} // namespace mlqs::detail
