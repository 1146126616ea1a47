#include "control/linear_solver.h"

#include <mlqs/control/control_solver.h>

#include "base/failures.h"

namespace mlqs::detail
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    /// A vector of another size is no start, and becomes zero.
    double *fit(Vector &vector, const GridShape &grid)
    {
      if (vector.size() != grid.n_nodes())
        vector.reinit(grid.n_nodes());
      return vector.data();
    }

    ControlSolver
    solver_for(const OptimalitySystem &system, const SolverSettings &settings, Observer &observer)
    {
      if (const std::string reason = reason_to_refuse(settings, system.structure); !reason.empty())
        throw InputError(reason);
      ControlSolver solver(settings, observer);
      solver.initialize(system);
      return solver;
    }
  } // namespace

  OptimalitySystem convert(const ControlSystem &system)
  {
    const auto copy = [&](const MatrixReference &matrix)
    { return matrix.on(system.grid, "matrix", 1); };
    StepMatrices matrices{copy(system.stiffness), copy(system.observation_mass)};
    matrices.control_mass =
        system.structure.equal_masses ? matrices.observation_mass : copy(system.control_mass);
    return {steady(matrices), system.structure, system.beta};
  }

  SolveReport solve(const ForwardSystem &system,
                    const SolverSettings &settings,
                    Observer &observer,
                    Vector &state)
  {
    return solver_for({steady({MatrixReference(system.stiffness).on(system.grid, "matrix", 1)}),
                       system.structure},
                      settings, observer)
        .solve(system.load.data(), nullptr, fit(state, system.grid), nullptr);
  }

  SolveReport solve(const ControlSystem &system,
                    const SolverSettings &settings,
                    Observer &observer,
                    Vector &state,
                    Vector &adjoint)
  {
    return solver_for(convert(system), settings, observer)
        .solve(system.load.data(), system.target.data(), fit(state, system.grid),
               fit(adjoint, system.grid));
  }
} // namespace mlqs::detail
