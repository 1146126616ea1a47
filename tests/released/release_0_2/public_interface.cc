// A program written against what release 0.2 added to the public headers. It must compile and pass
// unchanged.

#include <mlqs/control/control_solver.h>
#include <mlqs/control/solve_report.h>
#include <mlqs/precondition/converter.h>
#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbered_grid.h>
#include <mlqs/precondition/renumbering.h>
#include <mlqs/precondition/solver_settings.h>
#include <mlqs/precondition/vector_pieces.h>
#include <mlqs/qs/arithmetic.h>
#include <mlqs/stack/plane_multigrid.h>
#include <mlqs/stack/stencil_matrix_3d.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/numerics/matrix_creator.h>

#include <iostream>

namespace
{
  using Matrix = dealii::SparseMatrix<double>;
  using Vector = dealii::Vector<double>;

  constexpr double beta = 1e-3;

  void require(bool condition, const std::string &what)
  {
    if (!condition)
      throw std::runtime_error("Release 0.2 offered this: " + what);
  }

  /// -Laplace + 1 on a box of 6 x 5 (x 4) cells, less those that `notch` counts from its end.
  template <int dim>
  struct Problem
  {
    explicit Problem(int notch)
    {
      std::vector<unsigned int> cells{6, 5, 4};
      cells.resize(dim);
      dealii::Point<dim> corner;
      std::fill_n(&corner[0], dim, 1.);
      if (notch == 0)
        dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, cells, {}, corner);
      else
        dealii::GridGenerator::subdivided_hyper_L(triangulation, cells, {}, corner,
                                                  std::vector<int>(dim, -notch));
      dofs.distribute_dofs(element);
      grid = mlqs::renumber_lexicographically(dofs);

      dealii::DynamicSparsityPattern couplings(dofs.n_dofs());
      dealii::DoFTools::make_sparsity_pattern(dofs, couplings);
      pattern.copy_from(couplings);
      stiffness.reinit(pattern);
      mass.reinit(pattern);
      dealii::MatrixCreator::create_laplace_matrix(dofs, dealii::QGauss<dim>(2), stiffness);
      dealii::MatrixCreator::create_mass_matrix(dofs, dealii::QGauss<dim>(2), mass);
      stiffness.add(1, mass);
      data.reinit(dofs.n_dofs());
      for (unsigned int i = 0; i < data.size(); ++i)
        data[i] = std::sin(i);
    }

    dealii::Triangulation<dim> triangulation;
    dealii::FE_Q<dim> element{1};
    dealii::DoFHandler<dim> dofs{triangulation};
    mlqs::RenumberedGrid<dim> grid;
    dealii::SparsityPattern pattern;
    Matrix stiffness;
    Matrix mass;
    Vector data;
  };

  template <int dim>
  void use_control_solver(const Problem<dim> &problem, mlqs::Method method)
  {
    mlqs::ControlSolver::AdditionalData settings;
    static_assert(std::is_same_v<decltype(settings), mlqs::SolverSettings>);
    settings.method = method;
    settings.preconditioner = mlqs::PreconditionerKind::automatic;
    settings.tolerance = 1e-10;
    settings.max_iterations = 100;
    settings.max_order = settings.block_size = 0;
    settings.truncation_tolerance = 0;
    settings.n_threads = 1;
    settings.allow_umfpack = false;
    mlqs::ControlSolver first(settings);
    mlqs::ControlSolver solver = std::move(first);
    solver.initialize(problem.stiffness, problem.mass, problem.mass, beta, problem.grid);

    const Vector zero(problem.data.size());
    Vector state = zero, control = zero, adjoint = zero, defect = zero, term = zero;
    const mlqs::SolveReport report = solver.solve(problem.data, zero, state, control, adjoint);
    require(report.converged && report.residual <= 1e-10 && report.diagnosis.empty() &&
                report.warnings.empty() && report.method == to_string(method) &&
                report.preconditioner == to_string(mlqs::PreconditionerKind::schur_factored) &&
                report.residual_history.size() == report.iterations + 1 && report.max_order > 0 &&
                report.preconditioner_bytes > 0 && report.setup_seconds + report.solve_seconds > 0,
            "the members of SolveReport");

    problem.mass.vmult(term, control);
    require(problem.stiffness.residual(defect, state, term) < 1e-7 * term.l2_norm(), "K u = M f");
    problem.mass.residual(term, state, problem.data);
    require(problem.stiffness.residual(defect, adjoint, term) < 1e-7 * problem.data.l2_norm(),
            "M u + K lambda = b");
    adjoint.add(-2 * beta, control);
    require(adjoint.l2_norm() < 1e-14 * control.l2_norm(), "lambda = 2 beta f");
  }

  void catch_failure(const Problem<3> &problem)
  {
    mlqs::SolverSettings settings;
    settings.max_iterations = 1;
    mlqs::ControlSolver solver(settings);
    solver.initialize(problem.stiffness, problem.mass, problem.mass, beta, problem.grid);
    Vector state(problem.data.size()), control = state, adjoint = state;
    try
    {
      solver.solve(problem.data, problem.data, state, control, adjoint);
    }
    catch (const mlqs::NotConverged &failure)
    {
      return require(!failure.report.converged && failure.report.diagnosis == failure.what(),
                     "the report of a failure");
    }
    require(false, "NotConverged");
  }

  template <typename Preconditioner>
  void solve_with(const Problem<3> &problem, const Preconditioner &preconditioner)
  {
    dealii::SolverControl control(30, 1e-9);
    Vector solution(problem.data.size()), defect = solution;
    dealii::SolverCG<Vector>(control).solve(problem.stiffness, solution, problem.data,
                                            preconditioner);
    require(problem.stiffness.residual(defect, solution, problem.data) < 1e-8, "a cycle for CG");
  }

  void use_plane_multigrid(const Problem<3> &problem)
  {
    const auto [nx, ny, nz] = problem.grid;
    require(nx == 7 && ny == 6 && nz == 5 && !problem.grid.nodes, "the grid of a box");
    mlqs::StencilMatrix3D matrix;
    matrix.grid = mlqs::GridShape3D{nx, ny, nz};
    matrix.symmetric = true;
    matrix.read_rows = [&](std::size_t first, std::size_t count, double *rows)
    {
      for (std::size_t row = first; row < first + count; ++row, rows += matrix.row_size())
        for (auto entry = problem.stiffness.begin(row); entry != problem.stiffness.end(row);
             ++entry)
        {
          const int to = static_cast<int>(entry->column()), from = static_cast<int>(row);
          rows[mlqs::StencilMatrix3D::position(to % 7 - from % 7, to / 7 % 6 - from / 7 % 6,
                                               to / 42 - from / 42)] = entry->value();
        }
    };

    mlqs::MultigridSettings settings;
    settings.normal = 2;
    settings.order = 2;
    settings.n_smoothing_steps = 1;
    settings.precision = mlqs::Precision::double_precision;
    settings.keep_symmetry = true;
    settings.n_threads = 1;
    const struct
    {
      mlqs::PlaneMultigrid cycle;
      void vmult(Vector &result, const Vector &source) const
      {
        cycle.solve(source.data(), result.data());
      }
    } preconditioner{mlqs::PlaneMultigrid(matrix, settings)};
    solve_with(problem, preconditioner);

    const mlqs::PlaneMultigrid &cycle = preconditioner.cycle;
    Vector plain(matrix.size()), transposed = plain;
    cycle.solve(problem.data.data(), plain.data());
    cycle.solve_transposed(problem.data.data(), transposed.data());
    transposed -= plain;
    require(transposed.l2_norm() < 1e-9 * plain.l2_norm() &&
                cycle.size() == matrix.grid.n_nodes() && cycle.memory_consumption() > 0,
            "a symmetric PlaneMultigrid");
  }

  void use_lower_product(const Problem<2> &problem)
  {
    const auto mass = mlqs::to_quasiseparable(problem.mass, problem.grid);
    std::vector<double> last(problem.data.size());
    last.back() = 1;
    const double corner = (lower_product(mass, mass) * last).back();
    require(std::abs(corner / (mass * (mass * last)).back() - 1) < 1e-12, "lower_product");
  }
} // namespace

int main()
try
{
  const Problem<2> square(0), notched_square(2);
  const Problem<3> cube(0), notched_cube(2);
  require(notched_square.grid.nodes->size() == notched_square.data.size(), "the nodes of a shape");
  for (const mlqs::Method method : {mlqs::Method::gmres, mlqs::Method::cg, mlqs::Method::minres})
  {
    use_control_solver(notched_square, method);
    use_control_solver(cube, method);
  }
  catch_failure(cube);

  mlqs::PreconditionQuasiseparable preconditioner;
  preconditioner.initialize(notched_cube.stiffness, notched_cube.grid);
  solve_with(notched_cube, preconditioner);
  use_plane_multigrid(cube);
  use_lower_product(square);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
