#include "solve/field_problem.h"

#include "control/balanced_system.h"

#include "base/failures.h"
#include "base/memory.h"
#include "base/text.h"
#include "solve/newton/tangents.h"
#include "solve/state_solver.h"

#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  FieldProblem::FieldProblem(const SolveContext &context)
      : context(context)
      , n_nodes(context.discrete.grid().n_nodes())
      , n_threads(context.problem.solver.n_threads)
      , inner(context.observer)
      , solver(context.problem.solver, inner)
  {
    solver.hooks() = context.hooks;
    system.grid = context.discrete.grid();
    system.n_steps = n_steps_of(context.problem);
    system.step_ranks = &context.step_ranks;
    system.own_steps = context.step_ranks.share(system.n_steps);

    // Bad data may show in one rank's steps alone.
    std::string refusal;
    try
    {
      assemble_steps();
      if (is_nonsmooth(context.problem))
        collect_points();
    }
    catch (const InputError &error)
    {
      refusal = error.what();
    }
    for (const std::string &message : context.step_ranks.gather(refusal))
      if (!message.empty())
        throw InputError(message);

    agree_on_structure();
    check_solver(context.problem, system.structure);
    target = joined(&DiscreteStep::target);
    if (is_nonsmooth(context.problem))
      measure_target();
    if (is_nonsmooth(context.problem) && !context.problem.time && system.grid.n_global_nodes() > 0)
    {
      check_bounds_allow_balance();
      measure_floating();
    }
  }

  void FieldProblem::assemble_steps()
  {
    // The step after this rank's last is coupled to it.
    const Range own = system.own_steps;
    const std::size_t end = own.empty() ? own.begin : std::min(own.end + 1, system.n_steps);
    for (std::size_t index = own.begin; index < end; ++index)
    {
      DiscreteStep step = context.discrete.assemble(index + 1);
      for (const DiscreteStep::Coupling &entry : step.observation_across_steps)
        system.observation_across_steps.push_back(
            {index, entry.node, entry.node_before, entry.value});
      if (index == own.end)
        system.capacity_of_next_rank = step.matrices.capacity_before;
      else
      {
        system.steps.push_back(step.matrices);
        steps.push_back(std::move(step));
      }
    }
  }

  void FieldProblem::agree_on_structure()
  {
    const auto in_all_steps = [this](bool ProblemStructure::*property)
    {
      return !system.ranks().any(std::any_of(steps.begin(), steps.end(),
                                             [=](const DiscreteStep &step)
                                             { return !(step.structure.*property); }));
    };
    ProblemStructure &structure = system.structure;
    structure.symmetric = in_all_steps(&ProblemStructure::symmetric);
    structure.coercive = in_all_steps(&ProblemStructure::coercive);
    structure.equal_masses = in_all_steps(&ProblemStructure::equal_masses);
    structure.dimension = context.problem.dimension;
    structure.in_time = context.problem.time.has_value();
    structure.distributed = system.ranks().size() > 1;
  }

  void FieldProblem::collect_points()
  {
    const DiscreteProblem &discrete = context.discrete;
    for (std::size_t index = 0; index < steps.size(); ++index)
    {
      const std::size_t step = system.own_steps.begin + index + 1;
      points.push_back(index == 0 || discrete.control_varies_in_time()
                           ? discrete.control_points(step)
                           : points.back());
      first_points.push_back(first_points.back() + points.back()->size());
    }
  }

  /// Nothing leaves a floating piece but the given flux, so the control has to cancel the sources.
  void FieldProblem::check_bounds_allow_balance() const
  {
    const DiscreteStep &step = steps.front();
    if (step.floating_pieces.empty())
      return;
    Case automatic = context.problem;
    automatic.solver = SolverSettings();
    const SolverHooks none;
    Observer silent;
    StateSolver state_solver({automatic, context.discrete, silent, context.step_ranks, none},
                             silent, 1e-10);

    for (const std::vector<double> &weights : state_solver.balance_weights(step))
    {
      const auto integrate_bounds = [](const PointBatch &batch)
      {
        PointTotals totals;
        for (std::size_t i = 0; i < batch.size; ++i)
          // Against a strong flow the weights decay into round-off, where their sign means nothing.
          if (const double weight = batch.weights[i] * batch.adjoint[i]; weight > 0)
          {
            totals.sums[0] += weight * batch.lower[i];
            totals.sums[1] += weight * batch.upper[i];
          }
        return totals;
      };
      const auto sums = visit(weights.data(), nullptr, integrate_bounds).sums;
      check_balance(context.problem, step, weights, {sums[0], sums[1]});
    }
  }

  void FieldProblem::measure_target()
  {

    double heaviest = 0;
    for (std::size_t index = 0; index < steps.size(); ++index)
      if (const SharedMatrix &mass = system.steps[index].observation_mass;
          index == 0 || mass != system.steps[index - 1].observation_mass)
        for (std::size_t node = 0; node < n_nodes; ++node)
          heaviest = std::max(heaviest, mass->diagonal(node));
    heaviest = system.ranks().largest(heaviest);
    least_state = heaviest > 0 ? least_share_of_target * norm(target) / heaviest : 0;
  }

  void FieldProblem::measure_floating()
  {
    const Ranks &ranks = system.ranks();
    const StepMatrices &matrices = system.steps.front();
    const std::vector<bool> is_free = context.discrete.free_nodes();
    const std::vector<double> ones(is_free.begin(), is_free.end());
    std::vector<double> product(n_nodes);
    const auto sum_of_entries = [&](const GridMatrix &matrix)
    {
      matrix.vmult(product.data(), ones.data(), n_threads);
      return dot(ranks, ones, product);
    };
    const double leak = std::abs(sum_of_entries(*matrices.stiffness));
    for (std::size_t node = 0; node < n_nodes; ++node)
      product[node] = matrices.stiffness->diagonal(node);
    const double diagonal = dot(ranks, ones, product) / dot(ranks, ones, ones);

    // The energy of a smooth mode of unit size is a diagonal entry, times the nodes along z in 3D.
    const double energy = diagonal * static_cast<double>(system.grid.nz);
    if (steps.front().floating_pieces.empty() && !(leak < 1e-3 * energy))
      return;
    const auto measure = [](const PointBatch &batch)
    { return PointTotals{{std::accumulate(batch.weights, batch.weights + batch.size, 0.)}}; };
    beta_of_floating = sum_of_entries(*matrices.observation_mass) *
                       visit(nullptr, nullptr, measure).sums[0] / (2 * energy * energy);
  }

  double FieldProblem::anchoring_slope(double beta) const
  {
    return beta_of_floating > 0 ? 1 / (2 * std::max(beta, beta_of_floating)) : 0;
  }

  std::vector<double> FieldProblem::joined(SharedVector DiscreteStep::*vector) const
  {
    std::vector<double> result;
    result.reserve(system.n_nodes());
    for (const DiscreteStep &step : steps)
      result.insert(result.end(), (step.*vector)->begin(), (step.*vector)->end());
    return result;
  }

  SolveReport FieldProblem::solve_smooth(double beta, Iterate &iterate)
  {
    system.beta = beta;
    solver.initialize(system);
    std::vector<double> all_loads;
    if (steps.size() != 1)
      all_loads = joined(&DiscreteStep::load);
    return solver.solve(steps.size() == 1 ? steps.front().load->data() : all_loads.data(),
                        target.data(), iterate.state.data(), iterate.adjoint.data());
  }

  ControlCost FieldProblem::cost(std::size_t index, double beta, const double *adjoint) const
  {
    const Ranks &ranks = *system.grid.ranks;
    if (is_nonsmooth(context.problem))
    {
      const PointKernel kernel = control_integrals(beta, context.problem.objective.sparsity_weight);
      const auto sums = points[index]->visit(0, adjoint, nullptr, kernel).sums;
      return {ranks.total(sums[0]), ranks.total(sums[1])};
    }
    std::vector<double> control = zeros(n_nodes, n_threads);
    for (std::size_t node = 0; node < n_nodes; ++node)
      control[node] = adjoint[node] / (2 * beta);
    std::vector<double> product = zeros(n_nodes, n_threads);
    steps[index].matrices.control_mass->vmult_add(product.data(), control.data(), 1, n_threads);
    return {dot(ranks, control, product), 0};
  }

  void FieldProblem::clear_fixed_nodes(Iterate &iterate) const
  {
    std::vector<bool> is_free;
    for (std::size_t index = 0; index < steps.size(); ++index)
    {
      if (index == 0 || points[index] != points[index - 1])
        is_free = context.discrete.free_nodes(system.own_steps.begin + index + 1);
      for (std::size_t node = 0; node < n_nodes; ++node)
        if (!is_free[node])
          iterate.state[index * n_nodes + node] = iterate.adjoint[index * n_nodes + node] = 0;
    }
  }

  Iterate FieldProblem::zero() const
  {
    return {zeros(system.n_nodes(), n_threads), zeros(system.n_nodes(), n_threads)};
  }

  PointTotals
  FieldProblem::visit(const double *adjoint, const double *step, const PointKernel &kernel) const
  {
    PointTotals totals;
    for (std::size_t index = 0; index < steps.size(); ++index)
    {
      const auto of_step = [&](const double *field)
      { return field ? field + index * n_nodes : nullptr; };
      totals.add(
          points[index]->visit(first_points[index], of_step(adjoint), of_step(step), kernel));
    }
    system.ranks().sum(totals.sums.data(), totals.sums.size());
    totals.largest = system.ranks().largest(totals.largest);
    return totals;
  }

  ResidualNorms FieldProblem::linearize(const Iterate &iterate, const LinearLaw &law, double beta)
  {
    system.beta = beta;
    std::vector<double> load = joined(&DiscreteStep::load);
    for (std::size_t index = 0; index < steps.size(); ++index)
      system.steps[index].control_mass =
          points[index]->assemble(first_points[index], iterate.adjoint.data() + index * n_nodes,
                                  law, 2 * beta, load.data() + index * n_nodes);
    load_defect.resize(load.size());
    target_defect.resize(load.size());
    return compute_residual(system, load.data(), target.data(), iterate.state.data(),
                            iterate.adjoint.data(), load_defect.data(), target_defect.data(),
                            n_threads);
  }

  void FieldProblem::solve(const Request &request, Step &step)
  {
    std::fill(step.state.begin(), step.state.end(), 0.);
    std::fill(step.adjoint.begin(), step.adjoint.end(), 0.);
    solver.set_tolerance(request.tolerance);
    solver.hooks().check_errors = context.hooks.check_errors && request.may_finish;
    solver.initialize(system, request.is_similar);
    step.report = solver.solve(load_defect.data(), target_defect.data(), step.state.data(),
                               step.adjoint.data());
    // By the two equations of the step, this is u^T Mo u + lambda^T Mc lambda / (2 beta).
    step.curvature = dot(system.ranks(), step.state, target_defect) -
                     dot(system.ranks(), step.adjoint, load_defect);
  }

  double FieldProblem::misfit_squared(const Iterate &iterate) const
  {
    MisfitSum misfit(context);
    for (std::size_t index = 0; index < steps.size(); ++index)
      misfit.add(system.own_steps.begin + index + 1, iterate.state.data() + index * n_nodes);
    return misfit.total();
  }

  double FieldProblem::scale_of(const std::vector<double> &state) const
  {
    std::array<double, 4> moments{};
    for (const double u : state)
    {
      moments[0] += u * u;
      moments[2] += std::abs(u);
      moments[3] += u * u * std::abs(u);
    }
    system.ranks().sum(moments.data(), moments.size());
    return std::max(FieldSizes::from(moments.data()).scale_of_state(), least_state);
  }

  double FieldProblem::norm(const std::vector<double> &state) const
  {
    return std::sqrt(dot(system.ranks(), state, state));
  }
} // namespace mlqs::detail
