#include <mlqs/control/control_solver.h>

#include "adapters/joined_vector.h"
#include "adapters/user_matrices.h"
#include "base/stopwatch.h"
#include "control/checked_solve.h"
#include "control/dirichlet_rows.h"
#include "control/optimality_system.h"

#include <algorithm>

namespace mlqs
{
  using namespace detail;

  struct ControlSolver::Implementation
  {
    Implementation(const SolverSettings &settings, Observer *listener)
        : settings(settings)
        , observer(listener ? *listener : silent)
    {
    }

    SolverSettings settings;
    Observer silent;
    Observer &observer;
    SolverHooks hooks;

    /// Of a user's matrices. It owns the ranks, so it goes last.
    std::optional<UserGrid> layout;

    Preconditioning preconditioning{hooks, observer};
    std::shared_ptr<BalancedOperator> matrix;
    std::optional<WeakestMode> weakest_mode;
    std::optional<DirichletRows> dirichlet_rows;
  };

  ControlSolver::ControlSolver(const AdditionalData &data)
      : implementation(std::make_unique<Implementation>(data, nullptr))
  {
  }

  ControlSolver::ControlSolver(const SolverSettings &settings, Observer &observer)
      : implementation(std::make_unique<Implementation>(settings, &observer))
  {
  }

  ControlSolver::ControlSolver(ControlSolver &&) noexcept = default;
  ControlSolver &ControlSolver::operator=(ControlSolver &&) noexcept = default;
  ControlSolver::~ControlSolver() = default;

  void ControlSolver::set_tolerance(double tolerance)
  {
    implementation->settings.tolerance = tolerance;
  }

  SolverHooks &ControlSolver::hooks()
  {
    return implementation->hooks;
  }

  void ControlSolver::initialize(const OptimalitySystem &system, bool keep_factor)
  {
    Implementation &self = *implementation;
    self.matrix.reset();
    self.weakest_mode.reset();
    ProblemStructure structure = system.structure;
    structure.dimension = system.grid.dimension;
    structure.in_time = system.step_ranks->any(!system.steps.empty() && system.steps[0].capacity) &&
                        structure.control;
    const Ranks &ranks = system.ranks();
    structure.symmetric = !ranks.any(!structure.symmetric);
    structure.coercive = !ranks.any(!structure.coercive);
    structure.equal_masses = !ranks.any(!structure.equal_masses);
    structure.distributed = system.ranks().size() > 1;
    if (const std::string reason = reason_to_refuse(self.settings, structure); !reason.empty())
      throw InvalidArgument(reason);
    if (!(self.settings.tolerance > 0 && self.settings.tolerance < 1))
      throw InvalidArgument("The tolerance must be above 0 and below 1.");

    self.matrix = std::make_shared<BalancedOperator>(
        system, structure.control ? balance(system.beta) : 0, self.settings.n_threads);
    self.preconditioning.turn_to(*self.matrix, structure, self.settings, keep_factor);
  }

  SolveReport
  ControlSolver::solve(const double *load, const double *target, double *state, double *adjoint)
  {
    Stopwatch clock;
    Implementation &self = *implementation;
    Preconditioning &preconditioning = self.preconditioning;
    const double planning_seconds = preconditioning.take_seconds();
    SolveReport report = checked_solve(BalancedSystem(*self.matrix, load, target), self.settings,
                                       self.hooks.check_errors, preconditioning, self.weakest_mode,
                                       self.observer, state, adjoint);
    for (const std::string &warning : report.warnings)
      self.observer.warn(warning);

    const Ranks &ranks = self.matrix->matrices.ranks();
    report.method = to_string(preconditioning.plan().method);
    report.preconditioner = preconditioning.plan().name();
    report.max_order =
        static_cast<unsigned int>(ranks.largest(preconditioning.inverse().max_order));
    report.preconditioner_bytes =
        static_cast<std::size_t>(ranks.total(static_cast<double>(preconditioning.inverse().bytes)));
    report.setup_seconds = preconditioning.take_seconds();
    report.solve_seconds = clock.lap() - report.setup_seconds;
    report.setup_seconds += planning_seconds;
    return report;
  }

  void ControlSolver::initialize(const MatrixReference &stiffness,
                                 const MatrixReference &observation_mass,
                                 const MatrixReference &control_mass,
                                 double beta,
                                 const GridReference &grid)
  {
    Implementation &self = *implementation;
    self.matrix.reset();
    StepMatrices matrices = copy_matrices(stiffness, observation_mass, control_mass,
                                          self.layout.emplace(grid, stiffness, "stiffness matrix"),
                                          self.settings.n_threads);
    self.dirichlet_rows.emplace(matrices);
    initialize({steady(matrices), guess_structure(matrices), beta});
  }

  SolveReport ControlSolver::solve_segments(const Segments<const double> &target,
                                            const Segments<const double> &load,
                                            const Segments<double> &state,
                                            const Segments<double> &control,
                                            const Segments<double> &adjoint)
  {
    Implementation &self = *implementation;
    if (!self.matrix || !self.layout || !self.dirichlet_rows)
      throw ShapeMismatch("The solver is empty: call initialize() first.");
    const std::size_t n = self.matrix->grid.n_nodes();
    const UserGrid &layout = *self.layout;
    const std::size_t n_rows = layout.own_rows.size();
    std::array<JoinedVector, 3> fields{{{state, n_rows}, {control, n_rows}, {adjoint, n_rows}}};
    WorkVector on_grid(4 * n);
    double *const d = on_grid.data();
    double *const b = d + n;
    double *const u = b + n;
    double *const lambda = u + n;
    layout.spread(JoinedVector(load, n_rows).data(), d);
    layout.spread(JoinedVector(target, n_rows).data(), b);
    layout.spread(fields[0].data(), u);
    layout.spread(fields[2].data(), lambda);

    const std::vector<double> dirichlet_values = self.dirichlet_rows->eliminate(d, b, u, lambda);
    SolveReport report = solve(d, b, u, lambda);
    if (!report.converged)
      throw NotConverged(report);
    self.dirichlet_rows->restore(dirichlet_values, u);

    double *const f = d;
    const GridMatrix &control_mass = *self.matrix->diagonal_block(0).control_mass;
    const Grid &grid = layout.grid;
    const double slope = self.matrix->s * self.matrix->s;
    for (std::size_t line = 0, node = 0; line < grid.n_lines(); ++line)
      for (std::size_t i = 0; i < grid.nx; ++i, ++node)
        f[node] =
            control_mass.line(line)[grid.place(0, 0) * grid.nx + i] != 0 ? slope * lambda[node] : 0;

    const auto hand_back =
        [&layout](const double *field, JoinedVector &vector, const Segments<double> &segments)
    {
      layout.collect(field, vector.writable(segments));
      vector.write_back(segments);
    };
    hand_back(u, fields[0], state);
    hand_back(f, fields[1], control);
    hand_back(lambda, fields[2], adjoint);
    return report;
  }
} // namespace mlqs
