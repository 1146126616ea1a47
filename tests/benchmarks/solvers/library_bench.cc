// The case `poisson` as a deal.II user solves it: assembled by deal.II, then handed to
// mlqs::ControlSolver. Prints what the solver cost as a line of JSON.
#include <mlqs/control/control_solver.h>
#include <mlqs/precondition/renumbering.h>

#include "base/stopwatch.h"
#include "solvers/measuring.h"

#include <deal.II/base/function.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_boundary.h>

#include <iostream>

namespace
{
  using namespace dealii;

  double peak(const Point<2> &p)
  {
    return std::pow(std::min(2 * p[0] - 1, 0.) * std::min(2 * p[1] - 1, 0.), 2);
  }

  void run(unsigned int cells)
  {
    Triangulation<2> mesh;
    GridGenerator::subdivided_hyper_cube(mesh, cells);
    DoFHandler<2> dofs(mesh);
    dofs.distribute_dofs(FE_Q<2>(1));
    const mlqs::GridShape grid = mlqs::renumber_lexicographically(dofs);
    SparsityPattern pattern(dofs.n_dofs(), dofs.n_dofs(), 9);
    DoFTools::make_sparsity_pattern(dofs, pattern);
    pattern.compress();

    SparseMatrix<double> stiffness(pattern), mass(pattern);
    Vector<double> target(dofs.n_dofs()), load = target, unused = target;
    const ScalarFunctionFromFunctionObject<2> desired(peak);
    MatrixCreator::create_laplace_matrix(dofs, QGauss<2>(2), stiffness);
    MatrixCreator::create_mass_matrix(dofs, QGauss<2>(2), mass, desired, target);
    std::map<types::global_dof_index, double> boundary_values;
    VectorTools::interpolate_boundary_values(dofs, 0, desired, boundary_values);
    MatrixTools::apply_boundary_values(boundary_values, stiffness, unused, load);

    Vector<double> state(dofs.n_dofs()), control = state, adjoint = state;
    const mlqs::benchmark::Measurement measurement(1000 * grid.n_nodes(), 0);
    mlqs::detail::Stopwatch clock;
    mlqs::ControlSolver solver;
    solver.initialize(stiffness, mass, mass, 1e-5, grid);
    const mlqs::SolveReport report = solver.solve(target, load, state, control, adjoint);
    std::cout << R"({"setup": )" << clock.lap() - report.solve_seconds << R"(, "solve": )"
              << report.solve_seconds << R"(, "iterations": )" << report.iterations << "}\n";
  }
} // namespace

int main(int argc, char **argv)
try
{
  if (argc != 2)
    throw std::invalid_argument("usage: library_bench CELLS");
  MultithreadInfo::set_thread_limit(1);
  run(std::stoi(argv[1]));
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
