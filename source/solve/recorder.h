#pragma once

#include "fem/discrete_problem.h"

#include <cmath>

namespace mlqs::detail
{
  /// The integrals, or with actuators the sums, of f^2 and |f| in one step.
  struct ControlCost
  {
    double square = 0;
    double modulus = 0;
  };

  /// Turns the unknowns of one step after another into a Solution, and hands their fields on.
  class Recorder
  {
  public:
    /// `step_ranks` share out the time steps.
    Recorder(const Case &problem,
             const DiscreteProblem &discrete,
             const Ranks &step_ranks,
             StepSink &sink,
             Observer &observer,
             double beta);

    /// Takes each of this rank's steps in order. They count from 1.
    void take(std::size_t step, const StepSolution &unknowns, const ControlCost &cost = {});

    /// The time that take() has needed.
    double seconds() const { return elapsed; }

    /// Collective.
    Solution finish();

    /// Tells the observer what is implausible in a finished solution that has converged.
    /// Collective.
    void review(const Solution &finished) const;

  private:
    void record(std::size_t step, const StepSolution &unknowns, const ControlCost &cost);
    void keep_for_balance(std::size_t step, const StepSolution &unknowns);
    void find_last_balance();
    void sum_over_ranks();

    const Case &problem;
    const DiscreteProblem &discrete;
    const Ranks &step_ranks;
    StepSink &sink;
    Observer &observer;
    Solution solution;
    double elapsed = 0;

    /// Copies of the last step's unknowns, and of the state before, which another rank may have.
    struct LastStep
    {
      bool is_own = false;
      std::vector<double> state, adjoint, state_before;
    } last;

    /// Integrals over space and time. The misfit includes the final target's.
    double misfit_squared = 0;
    ControlCost total_cost;
    double state_error_squared = 0;
    double control_error_squared = 0;
    std::array<Extreme, 2> extremes{{{HUGE_VAL, 0}, {-HUGE_VAL, 0}}};
  };

  /// The weighted sum of the squared differences between the sensors' values and these states.
  double sensor_misfit_squared(const Case &problem, const std::vector<double> &states);

  /// One if the case is steady.
  inline std::size_t n_steps_of(const Case &problem)
  {
    return problem.time ? problem.time->steps : 1;
  }
} // namespace mlqs::detail
