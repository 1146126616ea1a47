// Poisson control in the plain shape of Gondzio and Zhlobich (2011):
//
//   minimise 1/2 |u - desired|^2 + beta |f|^2   subject to   -Laplace u = f,  u = 0 on the
//   boundary.
//
// The same problem is solved three times: by CG on the Schur complement, by MINRES on the whole
// optimality system, and by mlqs::ControlSolver.

#include <mlqs/control/control_solver.h>
#include <mlqs/precondition/converter.h>
#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbering.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/block_linear_operator.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_minres.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/matrix_creator.h>

#include <fstream>
#include <iostream>

int main()
try
{
  using namespace dealii;
  const double beta = 1e-4;

  // The mesh and the element. The unknowns are numbered line by line before anything depends on
  // their order.
  Triangulation<2> mesh;
  GridGenerator::hyper_cube(mesh);
  mesh.refine_global(6);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(1));
  const auto grid = mlqs::renumber_lexicographically(dof_handler);
  const auto n = dof_handler.n_dofs();

  AffineConstraints<double> constraints;
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();
  DynamicSparsityPattern couplings(n);
  DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints);
  SparsityPattern pattern;
  pattern.copy_from(couplings);

  // The stiffness matrix K, the mass matrix M, and the moments b of the desired state.
  SparseMatrix<double> stiffness(pattern);
  SparseMatrix<double> mass(pattern);
  Vector<double> target(n);
  const ScalarFunctionFromFunctionObject<2> desired(
      [](const Point<2> &p) {
        return p.distance({0.4, 0.6}) < 0.25 ? 1. : 0.;
      });
  const Function<2> *const unit = nullptr;
  const QGauss<2> quadrature(3);
  MatrixCreator::create_laplace_matrix(dof_handler, quadrature, stiffness, unit, constraints);
  MatrixCreator::create_mass_matrix(dof_handler, quadrature, mass, desired, target, unit,
                                    constraints);

  // Each line is coupled to the next alone, and so is each node within a line. That makes K
  // quasiseparable of order one on both levels, which is what the factorisation lives on.
  const auto lifted = mlqs::to_quasiseparable(stiffness, grid);
  std::cout << "K has the order " << lifted.lower_order() << " across the lines, and "
            << lifted.innermost_order() << " within them\n";

  // Eliminating u and f leaves S lambda = K M^-1 b, with S = M / (2 beta) + K M^-1 K.
  mlqs::PreconditionQuasiseparable mass_preconditioner;
  mass_preconditioner.initialize(mass, grid);
  ReductionControl mass_control(10, 0, 1e-14);
  SolverCG<Vector<double>> mass_solver(mass_control);
  const auto K = linear_operator(stiffness);
  const auto M = linear_operator(mass);
  const auto M_inverse = inverse_operator(M, mass_solver, mass_preconditioner);
  const auto S = M * (0.5 / beta) + K * M_inverse * K;

  mlqs::PreconditionSchur schur_preconditioner;
  schur_preconditioner.initialize(stiffness, mass, beta, grid);
  Vector<double> reduced_target(n);
  (K * M_inverse).vmult(reduced_target, target);
  Vector<double> adjoint_of_cg(n);
  ReductionControl control(50, 0, 1e-10);
  SolverCG<Vector<double>>(control).solve(S, adjoint_of_cg, reduced_target, schur_preconditioner);
  std::cout << "CG on the Schur complement: " << control.last_step() << " iterations\n";

  // The optimality system for (f, u, lambda) is symmetric and indefinite.
  const auto zero = null_operator(M);
  const auto system = block_operator<3, 3, BlockVector<double>>(
      {{{{2 * beta * M, zero, -1. * M}}, {{zero, M, K}}, {{-1. * M, K, zero}}}});
  BlockVector<double> data(3, n);
  BlockVector<double> solution(3, n);
  data.block(1) = target;
  mlqs::PreconditionBlockDiagonal block_preconditioner;
  block_preconditioner.initialize(stiffness, mass, beta, grid);
  SolverMinRes<BlockVector<double>>(control).solve(system, solution, data, block_preconditioner);
  std::cout << "MINRES on the optimality system: " << control.last_step() << " iterations\n";

  // The solver makes these choices itself, and is the fastest of the three.
  Vector<double> load(n), u(n), f(n), lambda(n);
  mlqs::ControlSolver solver;
  solver.initialize(stiffness, mass, mass, beta, grid);
  const mlqs::SolveReport report = solver.solve(target, load, u, f, lambda);
  std::cout << "ControlSolver, with " << report.preconditioner << ": " << report.iterations
            << " iterations\n";

  DataOut<2> output;
  output.attach_dof_handler(dof_handler);
  output.add_data_vector(u, "u");
  output.add_data_vector(f, "f");
  output.build_patches();
  std::ofstream file("control.vtu");
  output.write_vtu(file);

  adjoint_of_cg -= lambda;
  solution.block(0) -= f;
  const double difference = std::max(adjoint_of_cg.l2_norm() / lambda.l2_norm(),
                                     solution.block(0).l2_norm() / f.l2_norm());
  std::cout << "The three differ by " << difference << '\n';
  return difference < 1e-6 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
