#include "solve/state_solver.h"

#include "base/failures.h"
#include "control/optimality_system.h"

#include <utility>

namespace mlqs::detail
{
  namespace
  {
    /// The node of a floating piece that is pinned: its heaviest on the first rank with any.
    std::optional<std::size_t> anchor_of(const SparseVector &piece, const Ranks &ranks)
    {
      const double precedence = piece.indices.empty() ? 0 : ranks.size() - ranks.rank();
      if (ranks.largest(precedence) != precedence || piece.indices.empty())
        return std::nullopt;
      return piece.indices[std::max_element(piece.values.begin(), piece.values.end()) -
                           piece.values.begin()];
    }

    /// K, with the diagonal entry of each anchor doubled.
    SharedMatrix anchored(const DiscreteStep &step)
    {
      const GridMatrix &stiffness = *step.matrices.stiffness;
      const Grid &grid = stiffness.grid;
      SharedMatrix result = step.matrices.stiffness;
      for (const SparseVector &piece : step.floating_pieces)
      {
        GridMatrix pin(grid, true);
        if (const auto node = anchor_of(piece, *grid.ranks))
        {
          std::vector<double> line(pin.line_size());
          line[grid.place(0, 0) * grid.nx + *node % grid.nx] = stiffness.diagonal(*node);
          GridMatrix::Writer(pin, 1).write(*node / grid.nx, line.data());
        }
        result = combine(1, *result, 1, pin);
      }
      return result;
    }

    SolverSettings with_tolerance(SolverSettings settings, double tolerance)
    {
      settings.tolerance = tolerance;
      return settings;
    }
  } // namespace

  StateSolver::StateSolver(const SolveContext &context, Observer &observer, double tolerance)
      : context(context)
      , tolerance(tolerance)
      , forward{ControlSolver(with_tolerance(context.problem.solver, tolerance), observer), {}, {}}
      , backward{ControlSolver(with_tolerance(context.problem.solver, tolerance), observer), {}, {}}
  {
    forward.solver.hooks() = backward.solver.hooks() = context.hooks;
  }

  bool StateSolver::solve(const DiscreteStep &step, const double *load, double *state)
  {
    return run(forward, step, load, state);
  }

  bool
  StateSolver::solve_transposed(const DiscreteStep &step, const double *target, double *adjoint)
  {
    return run(step.structure.symmetric ? forward : backward, step, target, adjoint);
  }

  bool StateSolver::run(Direction &direction,
                        const DiscreteStep &step,
                        const double *load,
                        double *result)
  {
    const Grid &grid = context.discrete.grid();
    if (grid.n_global_nodes() == 0)
      return true;

    const StepMatrices &matrices = step.matrices;
    if (matrices.stiffness != direction.stiffness || matrices.capacity != direction.capacity)
    {
      SharedMatrix matrix = matrices.capacity
                                ? combine(1, *matrices.stiffness, 1, *matrices.capacity)
                                : anchored(step);
      if (&direction == &backward)
        matrix = SharedMatrix(matrix, &matrix->transposed());

      OptimalitySystem system;
      system.grid = grid;
      system.steps = {{matrix, {}, {}, {}, {}}};
      system.structure = forward_structure(context, step);
      direction.solver.initialize(system, direction.stiffness != nullptr);
      direction.stiffness = matrices.stiffness;
      direction.capacity = matrices.capacity;
    }

    SolveReport report = direction.solver.solve(load, nullptr, result, nullptr);
    add_cost(total, report);
    // Missing a tolerance that is tighter than the user's is no news to the user.
    const bool missed_only_ours =
        tolerance < report.residual && report.residual <= context.problem.solver.tolerance;
    if (total.warnings.empty() && !missed_only_ours)
      total.warnings = std::move(report.warnings);
    if (total.converged && (!report.converged || report.residual >= total.residual))
    {
      total.converged = report.converged;
      total.residual = report.residual;
      total.residual_history = std::move(report.residual_history);
      total.diagnosis = std::move(report.diagnosis);
    }
    return report.converged;
  }

  std::vector<std::vector<double>> StateSolver::balance_weights(const DiscreteStep &step)
  {
    const Grid &grid = context.discrete.grid();
    std::vector<std::vector<double>> result;
    for (const SparseVector &piece : step.floating_pieces)
    {
      std::vector<double> &weights = result.emplace_back(grid.n_nodes());
      for (const std::size_t node : piece.indices)
        weights[node] = 1;
      if (step.structure.symmetric)
        continue;

      // A vector that is one at the anchor, and that K^T maps to zero, has a right-hand side at the
      // anchor alone.
      std::vector<double> at_anchor(grid.n_nodes());
      if (const auto node = anchor_of(piece, *grid.ranks))
        at_anchor[*node] = step.matrices.stiffness->diagonal(*node);
      if (!solve_transposed(step, at_anchor.data(), weights.data()))
        throw SingularProblem("With only Neumann sides and no reaction, the sources must balance, "
                              "and the solve that tells whether they do has failed: " +
                              total.diagnosis);

      double measure = 0;
      for (const double value : piece.values)
        measure += value;
      const double mean = dot(*grid.ranks, piece, weights.data()) / grid.ranks->total(measure);
      for (double &weight : weights)
        weight /= mean;
    }
    return result;
  }

  SolveReport StateSolver::take_report()
  {
    SolveReport fresh;
    fresh.converged = true;
    fresh.method = total.method;
    fresh.preconditioner = total.preconditioner;
    return std::exchange(total, fresh);
  }

  ProblemStructure forward_structure(const SolveContext &context, const DiscreteStep &step)
  {
    ProblemStructure structure = step.structure;
    structure.control = structure.in_time = false;
    structure.equal_masses = true;
    structure.dimension = context.problem.dimension;
    structure.distributed = context.discrete.grid().ranks->size() > 1;
    return structure;
  }

  void StateSolver::add_report_to(SolveReport &outer)
  {
    const SolveReport linear = take_report();
    add_cost(outer, linear);
    outer.residual = std::max(outer.residual, linear.residual);
    outer.warnings.insert(outer.warnings.end(), linear.warnings.begin(), linear.warnings.end());
  }

  double dot(const Ranks &ranks, const SparseVector &a, const double *b)
  {
    double sum = 0;
    for (std::size_t k = 0; k < a.indices.size(); ++k)
      sum += a.values[k] * b[a.indices[k]];
    return ranks.total(sum);
  }

  void add_sparse(double *vector, double factor, const SparseVector &sparse)
  {
    for (std::size_t k = 0; k < sparse.indices.size(); ++k)
      vector[sparse.indices[k]] += factor * sparse.values[k];
  }
} // namespace mlqs::detail
