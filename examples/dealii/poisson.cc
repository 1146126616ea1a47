// Solves -Laplace u = 1 on [-1, 1]^2 with deal.II's CG and an mlqs preconditioner.

#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbering.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/matrix_creator.h>

#include <iostream>

int main()
try
{
  using namespace dealii;

  Triangulation<2> mesh;
  GridGenerator::hyper_cube(mesh, -1, 1);
  mesh.refine_global(7);

  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(1));
  const auto grid = mlqs::renumber_lexicographically(dof_handler);

  AffineConstraints<double> constraints;
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();

  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints);
  SparsityPattern pattern;
  pattern.copy_from(couplings);

  SparseMatrix<double> matrix(pattern);
  Vector<double> load(dof_handler.n_dofs());
  const Function<2> *const unit_coefficient = nullptr;
  MatrixCreator::create_laplace_matrix(dof_handler, QGauss<2>(2), matrix,
                                       Functions::ConstantFunction<2>(1), load, unit_coefficient,
                                       constraints);

  mlqs::PreconditionQuasiseparable preconditioner;
  preconditioner.initialize(matrix, grid);

  Vector<double> solution(load.size());
  SolverControl control(10, 1e-10 * load.l2_norm());
  SolverCG<Vector<double>>(control).solve(matrix, solution, load, preconditioner);
  constraints.distribute(solution);

  // The Fourier series of the exact solution gives 0.294685 at the centre.
  const double centre = solution[grid.nx / 2 + grid.nx * (grid.ny / 2)];
  std::cout << control.last_step() << " iterations, u(0, 0) = " << centre << '\n';
  return std::abs(centre - 0.294685) < 1e-4 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
