#pragma once

#include "control/solver_hooks.h"
#include "problem/control_law.h"
#include "solve/newton/newton.h"
#include "solve/recorder.h"

namespace mlqs::detail
{
  /// What each kind of solve works with. All of it outlives the solver.
  struct SolveContext
  {
    const Case &problem;
    DiscreteProblem &discrete;
    Observer &observer;
    /// Those that share the time steps. Those that share the planes are in the grid.
    const Ranks &step_ranks;
    /// How a benchmark puts another library into each linear solve.
    const SolverHooks &hooks;
  };

  /// Solves one kind of case: a forward problem, or one whose control is a field or amplitudes.
  /// Constructors throw InputError if the case is ill-posed. All members are collective.
  class CaseSolver
  {
  public:
    virtual ~CaseSolver() = default;

    /// Throws the InputError that only solve() would otherwise meet.
    virtual void validate() {}

    /// Starts from the previous solution, and gives the recorder each step of this one. A solve
    /// that fails may give none.
    virtual NewtonReport solve(double beta, Recorder &recorder) = 0;
  };

  std::unique_ptr<CaseSolver> make_forward_solver(const SolveContext &context);
  std::unique_ptr<CaseSolver> make_field_solver(const SolveContext &context);
  std::unique_ptr<CaseSolver> make_amplitude_solver(const SolveContext &context);

  /// Sensors are the only target, which stalls the V-cycles but leaves a small dense problem.
  bool has_few_readings(const Case &problem);

  /// Solves that one. Where it is expensive, the general solver is tried first.
  using SolverFactory = std::unique_ptr<CaseSolver> (*)(const SolveContext &);
  std::unique_ptr<CaseSolver> make_readings_solver(const SolveContext &context,
                                                   SolverFactory make_general);

  /// Throws InputError unless the chosen method and preconditioner can solve such a system.
  void check_solver(const Case &problem, const ProblemStructure &structure);

  /**
   * On a floating piece the control must cancel the load, as `weights` sum them up. Throws
   * InputError unless that sum is within the range that the bounds allow.
   */
  void check_balance(const Case &problem,
                     const DiscreteStep &step,
                     const std::vector<double> &weights,
                     const Bounds &range);

  /// Twice the part of the objective that measures the state, over the length of a time step.
  class MisfitSum
  {
  public:
    explicit MisfitSum(const SolveContext &context);

    void add(std::size_t step, const double *state);
    double total();

  private:
    const SolveContext &context;
    const double duration;
    double sum = 0;
    std::vector<double> sensor_states;
  };

} // namespace mlqs::detail
