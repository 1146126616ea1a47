#include "solve/stepper.h"

namespace mlqs::detail
{
  Stepper::Stepper(const SolveContext &context, StateSolver &solver, InnerObserver &observer)
      : n_nodes(context.discrete.grid().n_nodes())
      , n_threads(context.problem.solver.n_threads)
      , solver(solver)
      , observer(observer)
  {
    for (std::size_t step = 1; step <= n_steps_of(context.problem); ++step)
    {
      steps.push_back(context.discrete.assemble(step));
      check_solver(context.problem, forward_structure(context, steps.back()));
    }
  }

  void Stepper::forwards(const Source &add_load, const Visitor &visit)
  {
    std::vector<double> state(n_nodes), load;
    for (std::size_t k = 0; k < steps.size(); ++k)
    {
      load.assign(n_nodes, 0);
      add_load(k, load);
      if (k > 0)
        steps[k].matrices.capacity_before->vmult_add(load.data(), state.data(), 1, n_threads);
      require(solver.solve(steps[k], load.data(), state.data()));
      visit(k, state);
      observer.set_progress("Stepping",
                            static_cast<double>(k + 1) / static_cast<double>(steps.size()));
    }
  }

  void Stepper::backwards(std::size_t end, const Source &add_target, const Visitor &visit)
  {
    std::vector<double> adjoint(n_nodes), target;
    for (std::size_t k = end; k-- > 0;)
    {
      target.assign(n_nodes, 0);
      add_target(k, target);
      if (k + 1 < end)
        steps[k + 1].matrices.capacity_before->transposed().vmult_add(target.data(), adjoint.data(),
                                                                      1, n_threads);
      require(solver.solve_transposed(steps[k], target.data(), adjoint.data()));
      visit(k, adjoint);
      observer.set_progress("Stepping", static_cast<double>(end - k) / static_cast<double>(end));
    }
  }

  bool Stepper::is_time_invariant() const
  {
    const StepMatrices &first = steps.front().matrices;
    return std::all_of(steps.begin(), steps.end(),
                       [&](const DiscreteStep &step)
                       {
                         return step.matrices.stiffness == first.stiffness &&
                                step.matrices.capacity == first.capacity &&
                                step.matrices.capacity_before == first.capacity;
                       });
  }
} // namespace mlqs::detail
