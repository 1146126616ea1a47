#pragma once

#include "solve/state_solver.h"

namespace mlqs::detail
{
  /// Sweeps the equation forwards through all steps, or its adjoint backwards. A steady problem is
  /// one step. Steps count from zero. All members are collective, and throw SolveFailure.
  class Stepper
  {
  public:
    /// Assembles. Throws InputError if the chosen solver does not apply.
    Stepper(const SolveContext &context, StateSolver &solver, InnerObserver &observer);

    /// Adds a step's own right-hand side, or takes its solution.
    using Source = std::function<void(std::size_t k, std::vector<double> &)>;
    using Visitor = std::function<void(std::size_t k, const std::vector<double> &)>;

    void forwards(const Source &add_load, const Visitor &visit);

    /// Through the steps before `end`, after which the adjoint is zero.
    void backwards(std::size_t end, const Source &add_target, const Visitor &visit);

    /// All steps have the same matrices, so a later source gives the same response later.
    bool is_time_invariant() const;

    std::vector<DiscreteStep> steps;

  private:
    const std::size_t n_nodes;
    const unsigned int n_threads;
    StateSolver &solver;
    InnerObserver &observer;
  };
} // namespace mlqs::detail
