#include "solve/active_set.h"

#include "fem/distribute.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Vector = dealii::Vector<double>;

    /// The linear system that holds as long as no point leaves its piece of the control law.
    class NewtonSystem
    {
    public:
      explicit NewtonSystem(const DiscreteProblem &problem)
          : problem(problem)
          , control_mass(problem.forward_system().stiffness.get_sparsity_pattern())
      {
      }

      void linearize(double new_beta, const Vector &adjoint)
      {
        beta = new_beta;
        const ControlLaw law(beta, problem.sparsity_weight);
        control_mass = 0;
        load = problem.forward_system().load;
        problem.nodal_data().pointwise_control.for_each(
            [&](const auto &element)
            {
              const auto lambda = element.interpolate(adjoint.begin());
              auto free_weights = element.weights;
              for (unsigned int q = 0; q < lambda.size(); ++q)
              {
                const auto piece = law.piece(lambda[q], element.bounds(q));
                free_weights[q] *= piece.free;
                for (unsigned int i = 0; i < element.indices.size(); ++i)
                  if (element.indices[i] != FreeNodes::none)
                    load[element.indices[i]] +=
                        law.along(piece, 0) * element.weights[q] * element.shapes[q][i];
              }
              distribute(local_mass(element.shapes, free_weights), element.indices, control_mass);
            });
      }

      ControlSystem get() const
      {
        const ControlSystem base = problem.control_system(beta);
        return {base.grid,    base.structure, base.stiffness, base.observation_mass,
                control_mass, beta,           base.target,    load};
      }

    private:
      const DiscreteProblem &problem;
      double beta = 0;
      dealii::SparseMatrix<double> control_mass;
      Vector load;
    };
  } // namespace

  NewtonReport solve_by_active_sets(const DiscreteProblem &problem,
                                    double beta,
                                    std::optional<double> /*previous_beta*/,
                                    const SolverSettings &settings,
                                    const LinearSolve &linear_solve,
                                    Observer & /*observer*/,
                                    Vector &state,
                                    Vector &adjoint)
  {
    constexpr unsigned int max_steps = 50;
    NewtonSystem system(problem);
    NewtonReport report;
    while (report.steps++ < max_steps)
    {
      system.linearize(beta, adjoint);
      const SolveReport before = report.total;
      report.total = linear_solve(system.get(), settings, state, adjoint);
      const bool settled = report.total.iterations == 0;
      report.total.iterations += before.iterations;
      report.total.setup_seconds += before.setup_seconds;
      report.total.solve_seconds += before.solve_seconds;
      if (settled || !report.total.converged)
        return report;
    }
    report.total.converged = false;
    report.total.diagnosis = "The active set did not settle.";
    return report;
  }
} // namespace mlqs::detail
