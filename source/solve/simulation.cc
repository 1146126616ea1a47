#include "solve/simulation.h"

#include "base/stopwatch.h"
#include "fem/choice_of_assembler.h"
#include "solve/case_solver.h"

namespace mlqs::detail
{
  namespace
  {
    /// Coarser meshes then get the assembler of the finest.
    Case with_assembler(Case problem, const Ranks &ranks)
    {
      problem.assembly = choose_assembler(problem, ranks.size());
      return problem;
    }

    std::unique_ptr<CaseSolver> make_solver(const SolveContext &context)
    {
      if (!context.problem.is_control)
        return make_forward_solver(context);
      const SolverFactory make_general =
          context.problem.control.n_amplitudes() > 0 ? make_amplitude_solver : make_field_solver;
      return has_few_readings(context.problem) && !context.hooks.make_preconditioner
                 ? make_readings_solver(context, make_general)
                 : make_general(context);
    }
  } // namespace

  bool is_shared_by_ranks(const Case &problem)
  {
    return problem.dimension == 3 ||
           (problem.time && problem.is_control && problem.control.n_amplitudes() == 0);
  }

  struct Simulation::Implementation
  {
    Implementation(Case description,
                   Observer &observer,
                   const Ranks &ranks,
                   const SolverHooks *given)
        : problem(with_assembler(std::move(description), ranks))
        , hooks(given ? *given : SolverHooks())
        , discrete(DiscreteProblem::create(problem, observer, ranks))
        , context{problem, *discrete, observer,
                  problem.dimension == 2 && is_shared_by_ranks(problem) ? ranks : Ranks::alone(),
                  hooks}
        , solver(make_solver(context))
    {
      if (problem.output.exact_state || problem.output.exact_control)
        measure_zero({0, 1});
    }

    /// Evaluates the formulas that only a solution needs, so that a bad one is named early.
    void measure_zero(Range steps) const
    {
      const std::size_t n_amplitudes = problem.control.n_amplitudes();
      const std::vector<double> zeros(std::max(discrete->grid().n_nodes(), n_amplitudes));
      const double *const control = problem.is_control ? zeros.data() : nullptr;
      for (std::size_t index = steps.begin; index < steps.end; ++index)
        discrete->measure(index + 1,
                          {zeros.data(), control, 1, n_amplitudes > 0 ? control : nullptr});
    }

    const Case problem;
    const SolverHooks hooks;
    const std::unique_ptr<DiscreteProblem> discrete;
    const SolveContext context;
    const std::unique_ptr<CaseSolver> solver;
  };

  void validate(const Case &problem, Observer &observer, const Ranks &ranks)
  {
    const Simulation::Implementation simulation(problem, observer, ranks, nullptr);
    simulation.solver->validate();
    simulation.measure_zero(simulation.context.step_ranks.share(n_steps_of(problem)));
  }

  Simulation::Simulation(const Case &problem,
                         Observer &observer,
                         const Ranks &ranks,
                         const SolverHooks *hooks)
      : implementation(std::make_unique<Implementation>(problem, observer, ranks, hooks))
  {
  }

  Simulation::~Simulation() = default;

  const Nodes &Simulation::nodes() const
  {
    return implementation->discrete->nodes();
  }

  Solution Simulation::solve(double beta, StepSink &sink)
  {
    const SolveContext &context = implementation->context;
    Observer &observer = context.observer;
    if (context.discrete.grid().n_global_nodes() == 0)
      observer.note("Every node lies on a Dirichlet side: there is nothing to solve for");

    Stopwatch clock;
    Recorder recorder(context.problem, context.discrete, context.step_ranks, sink, observer, beta);
    NewtonReport report = implementation->solver->solve(beta, recorder);
    report.total.setup_seconds =
        clock.lap() - recorder.seconds() - report.assembly_seconds - report.total.solve_seconds;
    if (report.preparatory_steps > 0)
      observer.note(
          "The " + std::to_string(report.preparatory_steps) + " Newton steps on " +
          (context.problem.control.n_amplitudes() > 0 ? "the reduced model" : "coarser meshes") +
          " give the start. They count in the time, but not as steps or iterations");
    for (const std::string &warning : report.total.warnings)
      observer.warn(warning);

    Solution solution = recorder.finish();
    if (report.total.converged)
      recorder.review(solution);
    solution.assembly_seconds = report.assembly_seconds;
    solution.report = std::move(report.total);
    if (is_nonsmooth(context.problem))
      solution.newton_steps = report.steps;
    return solution;
  }

  Solution Simulation::solve(double beta)
  {
    StepSink nowhere;
    return solve(beta, nowhere);
  }
} // namespace mlqs::detail
