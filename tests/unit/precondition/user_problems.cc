// The library on what users bring: meshes in two and three dimensions, with holes and in pieces.
// Each answer is compared with UMFPACK's.

#include <mlqs/control/control_solver.h>
#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbering.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/matrix_creator.h>

#include <gtest/gtest.h>

namespace
{
  using namespace dealii;
  using Matrix = SparseMatrix<double>;

  double relative_error(Vector<double> value, const Vector<double> &exact)
  {
    value -= exact;
    return value.l2_norm() / exact.l2_norm();
  }

  template <typename Exception, typename Action>
  std::string message_of(const Action &action)
  try
  {
    action();
    return "(accepted)";
  }
  catch (const Exception &error)
  {
    return error.what();
  }

  /// -Laplace u + reaction u = 1, with u = 1/2 on the boundary. The rows of K alone say so.
  template <int dim>
  struct Problem
  {
    explicit Problem(const Triangulation<dim> &mesh, double reaction = 0)
        : dofs(mesh)
    {
      dofs.distribute_dofs(FE_Q<dim>(1));
      grid = mlqs::renumber_lexicographically(dofs);
      assemble(reaction);
    }

    void assemble(double reaction)
    {
      DynamicSparsityPattern couplings(dofs.n_dofs());
      DoFTools::make_sparsity_pattern(dofs, couplings);
      pattern.copy_from(couplings);
      for (Matrix *matrix : {&stiffness, &mass, &eliminated})
        matrix->reinit(pattern);
      load.reinit(dofs.n_dofs());
      MatrixCreator::create_laplace_matrix(dofs, QGauss<dim>(2), stiffness);
      MatrixCreator::create_mass_matrix(dofs, QGauss<dim>(2), mass,
                                        Functions::ConstantFunction<dim>(1), load);
      stiffness.add(reaction, mass);

      boundary = DoFTools::extract_boundary_dofs(dofs);
      for (const auto &entry : pattern)
      {
        const auto i = entry.row();
        const auto j = entry.column();
        if (boundary.is_element(i))
        {
          stiffness.set(i, j, i == j ? 3 : 0);
          load[i] = 1.5;
        }
        eliminated.set(i, j, i != j && boundary.is_element(j) ? 0 : stiffness(i, j));
      }
    }

    /// Returns the steps of a solve with the symmetric matrix.
    template <template <typename> typename Solver>
    unsigned int solve_forward() const
    {
      mlqs::PreconditionQuasiseparable preconditioner;
      preconditioner.initialize(eliminated, grid);
      Vector<double> solution(load.size());
      ReductionControl control(50, 0, 1e-10);
      Solver<Vector<double>>(control).solve(eliminated, solution, load, preconditioner);
      Vector<double> exact = load;
      SparseDirectUMFPACK().solve(eliminated, exact);
      EXPECT_LT(relative_error(solution, exact), 1e-8);
      return control.last_step();
    }

    /// The fields u and lambda, from one matrix in which lambda is zero on the boundary.
    std::array<Vector<double>, 2>
    optimum(const Matrix &control_mass, double beta, const Vector<double> &target) const
    {
      const auto n = dofs.n_dofs();
      const auto for_each_entry = [&](const auto &visit)
      {
        for (const auto &entry : pattern)
        {
          const auto i = entry.row();
          const auto j = entry.column();
          visit(i, j, stiffness(i, j));
          visit(n + i, n + j, eliminated(j, i));
          if (!boundary.is_element(i))
          {
            visit(i, n + j, -control_mass(i, j) / (2 * beta));
            visit(n + i, j, mass(i, j));
          }
        }
      };
      DynamicSparsityPattern couplings(2 * n);
      for_each_entry([&](auto i, auto j, double) { couplings.add(i, j); });
      SparsityPattern both;
      both.copy_from(couplings);
      Matrix system(both);
      for_each_entry([&](auto i, auto j, double value) { system.set(i, j, value); });
      Vector<double> x(2 * n);
      for (unsigned int i = 0; i < n; ++i)
      {
        x[i] = load[i];
        x[n + i] = boundary.is_element(i) ? 0 : target[i];
      }
      SparseDirectUMFPACK().solve(system, x);
      return {Vector<double>(x.begin(), x.begin() + n), Vector<double>(x.begin() + n, x.end())};
    }

    mlqs::SolveReport solve_control(const Matrix &control_mass,
                                    const mlqs::SolverSettings &settings = {}) const
    {
      constexpr double beta = 1e-4;
      Vector<double> target(load.size());
      Vector<double> u(load.size());
      for (unsigned int i = 0; i < u.size(); ++i)
        u[i] = std::cos(5. * i / u.size());
      mass.vmult(target, u);
      Vector<double> f = u;
      Vector<double> lambda = u;

      mlqs::ControlSolver solver(settings);
      solver.initialize(stiffness, mass, control_mass, beta, grid);
      mlqs::SolveReport report = solver.solve(target, load, u, f, lambda);
      auto [exact_u, exact] = optimum(control_mass, beta, target);
      EXPECT_LT(relative_error(u, exact_u), 1e-6);
      EXPECT_LT(relative_error(lambda, exact), 1e-6);
      for (unsigned int i = 0; i < u.size(); ++i)
        exact[i] *= control_mass(i, i) > 0 ? 1 / (2 * beta) : 0;
      EXPECT_LT(relative_error(f, exact), 1e-6);
      return report;
    }

    DoFHandler<dim> dofs;
    mlqs::RenumberedGrid<dim> grid;
    IndexSet boundary;
    SparsityPattern pattern;
    Matrix stiffness;
    Matrix eliminated;
    Matrix mass;
    Vector<double> load;
  };

  /// A box, an L, a cheese, and a box without one slice and with two cells that meet in a corner.
  template <int dim>
  void make_mesh(Triangulation<dim> &mesh, unsigned int shape)
  {
    Triangulation<dim> box;
    GridGenerator::subdivided_hyper_cube(shape == 0 ? mesh : box, 4);
    std::set<typename Triangulation<dim>::active_cell_iterator> removed;
    if (shape == 1)
      GridGenerator::hyper_L(mesh);
    else if (shape == 2)
      GridGenerator::cheese(mesh, std::vector<unsigned int>(dim, 4 - dim));
    else if (shape == 3)
    {
      for (const auto &cell : box.active_cell_iterators())
        if (const Point<dim> centre = cell->center();
            std::abs(centre[0] - 0.375) < 0.1 ||
            (centre[0] > 0.5 && (centre[0] > 0.75) != (centre[1] > 0.5)))
          removed.insert(cell);
      GridGenerator::create_triangulation_with_removed_cells(box, removed, mesh);
    }
    mesh.refine_global(dim == 2 ? 3 : 2);
  }

  /// One program for both dimensions.
  template <int dim>
  void solve_on_every_shape(unsigned int most_steps)
  {
    for (unsigned int shape = 0; shape < 4; ++shape)
    {
      SCOPED_TRACE(shape);
      Triangulation<dim> mesh;
      make_mesh(mesh, shape);
      const Problem<dim> problem(mesh);
      // The cheese of deal.II 9.4 has no holes in three dimensions.
      EXPECT_TRUE((problem.grid.nodes == nullptr) == (shape == 0) || (dim == 3 && shape == 2));
      EXPECT_LE(problem.template solve_forward<SolverCG>(), most_steps);
      EXPECT_LE(problem.solve_control(problem.mass).iterations, most_steps);
    }
  }

  TEST(UserProblems, PartsOfAGridInTwoDimensions)
  {
    solve_on_every_shape<2>(4);
  }

  TEST(UserProblems, PartsOfAGridInThreeDimensions)
  {
    solve_on_every_shape<3>(10);
  }

  template <int dim>
  void solve_by_every_method()
  {
    Triangulation<dim> mesh;
    make_mesh(mesh, 1);
    const Problem<dim> problem(mesh);
    for (const mlqs::Method method : {mlqs::Method::cg, mlqs::Method::minres})
      EXPECT_EQ(problem.solve_control(problem.mass, {method}).method, to_string(method));

    Matrix upper_part(problem.pattern);
    for (const auto &entry : problem.mass)
      if (std::min(entry.row(), entry.column()) > problem.mass.m() / 2)
        upper_part.set(entry.row(), entry.column(), entry.value());
    EXPECT_EQ(problem.solve_control(upper_part).preconditioner, "coupled");
    EXPECT_THROW(problem.solve_control(upper_part, {mlqs::Method::cg}), mlqs::InvalidArgument);
    EXPECT_THROW(problem.solve_control(problem.mass,
                                       {{}, mlqs::PreconditionerKind::schur_matching, 1e-8, 1}),
                 mlqs::NotConverged);
  }

  TEST(UserProblems, EveryMethodOfTheControlSolver)
  {
    solve_by_every_method<2>();
    solve_by_every_method<3>();
  }

  TEST(UserProblems, TheDefaultsCopeWithWaves)
  {
    Triangulation<2> mesh;
    GridGenerator::subdivided_hyper_cube(mesh, 200);
    EXPECT_LE(Problem<2>(mesh, -100 * 100).solve_forward<SolverGMRES>(), 10);
  }

  TEST(UserProblems, RefusalsSayWhatToDo)
  {
    Triangulation<2> mesh;
    make_mesh(mesh, 1);
    Problem<2> problem(mesh);
    mlqs::PreconditionQuasiseparable preconditioner;
    const auto [nx, ny] = problem.grid;
    const mlqs::GridShape shape{nx, ny};
    EXPECT_NE(
        message_of<mlqs::ShapeMismatch>([&] { preconditioner.initialize(problem.mass, shape); })
            .find("const auto grid"),
        std::string::npos);

    DoFRenumbering::Cuthill_McKee(problem.dofs);
    problem.assemble(0);
    EXPECT_NE(message_of<mlqs::StructureMismatch>(
                  [&] { preconditioner.initialize(problem.mass, problem.grid); })
                  .find("no other renumbering after it"),
              std::string::npos);
  }
} // namespace
