#include "solve/simulation.h"

#include "base/failures.h"
#include "fem/error_norms.h"
#include "fem/probes.h"
#include "solve/active_set.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    void check_solver(const Case &problem, const ProblemStructure &structure)
    {
      if (const std::string reason = reason_to_refuse(problem.solver, structure); !reason.empty())
        throw InputError(problem.solver_origin.message(reason));
    }

    /// The codes of Solution::active_set.
    double activity(double control, const Bounds &bounds, bool sparse)
    {
      if (control == 0 && sparse)
        return 2;
      return control == bounds.lower ? -1 : control == bounds.upper ? 1 : 0;
    }
  } // namespace

  void validate(const Case &problem)
  {
    const Mesh mesh(problem.mesh);
    const FreeNodes free_nodes(mesh.grid(), problem.boundary.natural_sides);
    MatrixSink no_matrices;
    Observer silent;
    check_solver(problem,
                 integrate_weak_form(problem, mesh, free_nodes, no_matrices, silent).structure);
    place_probes(problem, mesh);
    check_exact_fields(problem, mesh);
  }

  class Simulation::Implementation
  {
  public:
    Implementation(Case description, Observer &observer)
        : problem(std::move(description))
        , observer(observer)
        , discrete(problem, observer)
        , probes(place_probes(problem, discrete.mesh))
        , state(discrete.free_nodes.size())
        , adjoint(problem.is_control ? state.size() : 0)
    {
      check_solver(problem, discrete.nodal_data().structure);
      check_exact_fields(problem, discrete.mesh);
    }

    const Nodes &nodes() const { return discrete.mesh.nodes(); }

    Solution solve(double beta)
    {
      Solution solution;
      solution.beta = beta;
      solution.unknowns = (problem.is_control ? 3 : 1) * state.size();
      run_solver(solution);

      solution.state = extend(state, discrete.nodal_data().boundary_state);
      if (problem.is_control)
      {
        solution.adjoint = extend(adjoint, std::vector<double>(discrete.mesh.n_nodes()));
        solution.desired_state = discrete.nodal_data().desired_state;
        recover_control(solution);
        evaluate_objective(solution);
      }
      compute_errors(problem, discrete.mesh, solution);
      for (const Probe &probe : probes)
        solution.probes.push_back(probe.measure(solution));
      return solution;
    }

  private:
    using Vector = dealii::Vector<double>;

    void run_solver(Solution &solution)
    {
      const double beta = solution.beta;
      if (!previous_beta)
      {
        state = 0;
        adjoint = 0;
      }
      const auto linear_solve =
          [this](const ControlSystem &system, const SolverSettings &settings, Vector &u, Vector &l)
      { return detail::solve(system, settings, observer, u, l); };

      if (state.size() == 0)
      {
        observer.note("Every node lies on a Dirichlet side: there is nothing to solve for");
        solution.report.converged = true;
        solution.report.method = solution.report.preconditioner = "none";
      }
      else if (!problem.is_control)
        solution.report = detail::solve(discrete.forward_system(), problem.solver, observer, state);
      else if (!is_nonsmooth(problem))
        solution.report =
            linear_solve(discrete.control_system(beta), problem.solver, state, adjoint);
      else
      {
        const NewtonReport newton = solve_by_active_sets(
            discrete, beta, previous_beta, problem.solver, linear_solve, observer, state, adjoint);
        solution.report = newton.total;
        solution.newton_steps = newton.steps;
      }
      previous_beta = solution.report.converged ? std::optional(beta) : std::nullopt;
    }

    /// Fills in the free nodes of a field.
    std::vector<double> extend(const Vector &values, std::vector<double> field) const
    {
      discrete.free_nodes.for_each([&](std::size_t node, unsigned int i)
                                   { field[node] = values[i]; });
      return field;
    }

    void recover_control(Solution &solution) const
    {
      const ControlLaw law(solution.beta, discrete.sparsity_weight);
      const std::size_t n_nodes = discrete.mesh.n_nodes();
      solution.control.resize(n_nodes);
      solution.active_set.resize(is_nonsmooth(problem) ? n_nodes : 0);
      for (std::size_t node = 0; node < n_nodes; ++node)
        if (discrete.nodal_data().controlled[node])
        {
          const Bounds bounds = bounds_at(problem.control, discrete.mesh.point(node));
          solution.control[node] = law(solution.adjoint[node], bounds);
          if (!solution.active_set.empty())
            solution.active_set[node] =
                activity(solution.control[node], bounds, discrete.sparsity_weight > 0);
        }
    }

    void evaluate_objective(Solution &solution) const
    {
      const double misfit_squared = discrete.misfit_squared(state);
      const auto [square, modulus] = discrete.control_integrals(solution.beta, adjoint);
      solution.misfit = std::sqrt(misfit_squared);
      solution.control_norm = std::sqrt(square);
      solution.objective =
          misfit_squared / 2 + solution.beta * square + discrete.sparsity_weight * modulus;
    }

    const Case problem;
    Observer &observer;
    const DiscreteProblem discrete;
    const std::vector<Probe> probes;
    Vector state;
    Vector adjoint;
    std::optional<double> previous_beta;
  };

  Simulation::Simulation(const Case &problem, Observer &observer)
      : implementation(std::make_unique<Implementation>(problem, observer))
  {
  }

  Simulation::~Simulation() = default;

  const Nodes &Simulation::nodes() const
  {
    return implementation->nodes();
  }

  Solution Simulation::solve(double beta)
  {
    return implementation->solve(beta);
  }
} // namespace mlqs::detail
