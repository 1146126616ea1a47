#include "control/linear_solver.h"

#include "control/formed_schur.h"
#include "control/iteration.h"
#include "control/preconditioners.h"

namespace mlqs::detail
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    std::function<void(double)> progress_of_setup(Observer &observer)
    {
      return [&observer](double fraction) { observer.progress("Factorising", fraction); };
    }

    ApproximateInverse
    preconditioner_for(const BalancedSystem &system, const Strategy &strategy, Observer &observer)
    {
      FactorizationSettings settings = strategy.factorization();
      settings.progress = progress_of_setup(observer);
      return make_preconditioner(system, strategy.method(), strategy.kind(), settings);
    }

    ApproximateInverse formed_schur_inverse(const ControlSystem &system,
                                            const SolverSettings &settings,
                                            Observer &observer)
    {
      const auto inverse = std::make_shared<const FormedSchurInverse>(
          system.stiffness, system.observation_mass, system.grid, system.beta, settings,
          progress_of_setup(observer));
      const auto apply = [inverse, n = system.grid.n_nodes()](const double *source, double *result)
      {
        Vector product(n);
        inverse->vmult(product, Vector(source, source + n));
        std::copy(product.begin(), product.end(), result);
      };
      return {apply, apply, inverse->max_order(), inverse->memory_consumption()};
    }

    /// A vector of another size is no start, and becomes zero.
    double *fit(Vector &vector, const GridShape &grid)
    {
      if (vector.size() != grid.n_nodes())
        vector.reinit(grid.n_nodes());
      return vector.data();
    }
  } // namespace

  SolveReport solve(const ForwardSystem &system,
                    const SolverSettings &settings,
                    Observer &observer,
                    Vector &state)
  {
    const BalancedSystem balanced(system, settings.n_threads);
    const auto make = [&](const Strategy &strategy)
    { return preconditioner_for(balanced, strategy, observer); };
    return iterate(balanced, settings, make, observer, fit(state, system.grid), nullptr);
  }

  SolveReport solve(const ControlSystem &system,
                    const SolverSettings &settings,
                    Observer &observer,
                    Vector &state,
                    Vector &adjoint)
  {
    const BalancedSystem balanced(system, settings.n_threads);
    const auto make = [&](const Strategy &strategy)
    {
      if (strategy.kind() != PreconditionerKind::schur_formed)
        return preconditioner_for(balanced, strategy, observer);
      const ApproximateInverse inverse = formed_schur_inverse(system, settings, observer);
      return works_on_schur_complement(strategy.method(), balanced.structure)
                 ? inverse
                 : block_elimination(balanced, inverse);
    };
    return iterate(balanced, settings, make, observer, fit(state, system.grid),
                   fit(adjoint, system.grid));
  }
} // namespace mlqs::detail
