// Solves -Laplace u = 1 on the unit cube with several ranks: mpirun -n 3 ./distributed
//
// The preconditioner needs the matrix partitioned by planes. It is, if each rank has a slab of
// cells, because deal.II gives the unknowns between two slabs to one of them.

#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbering.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

#include <iostream>

using namespace dealii;

namespace
{
  /// Returns the largest value of u, with slabs across the given axis.
  double solve(unsigned int axis)
  {
    using Mesh = parallel::shared::Triangulation<3>;
    Mesh mesh(MPI_COMM_WORLD, Mesh::none, false, Mesh::partition_custom_signal);
    const auto assign_slabs = [&mesh, axis]
    {
      const unsigned int n_ranks = Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
      for (const auto &cell : mesh.active_cell_iterators())
        cell->set_subdomain_id(static_cast<unsigned int>(cell->center()[axis] * n_ranks));
    };
    mesh.signals.create.connect(assign_slabs);
    GridGenerator::subdivided_hyper_cube(mesh, 20);

    const FE_Q<3> element(1);
    DoFHandler<3> dof_handler(mesh);
    dof_handler.distribute_dofs(element);
    const auto grid = mlqs::renumber_lexicographically(dof_handler);
    const IndexSet &owned = dof_handler.locally_owned_dofs();

    AffineConstraints<double> constraints;
    DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
    constraints.close();
    TrilinosWrappers::SparsityPattern pattern(owned, MPI_COMM_WORLD);
    DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, false,
                                    mesh.locally_owned_subdomain());
    pattern.compress();

    TrilinosWrappers::SparseMatrix matrix(pattern);
    TrilinosWrappers::MPI::Vector load(owned, MPI_COMM_WORLD);
    FEValues<3> values(element, QGauss<3>(2), update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> indices(8);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        values.reinit(cell);
        FullMatrix<double> cell_matrix(8, 8);
        Vector<double> cell_load(8);
        for (const unsigned int q : values.quadrature_point_indices())
          for (const unsigned int i : values.dof_indices())
          {
            cell_load[i] += values.shape_value(i, q) * values.JxW(q);
            for (const unsigned int j : values.dof_indices())
              cell_matrix(i, j) +=
                  values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
          }
        cell->get_dof_indices(indices);
        constraints.distribute_local_to_global(cell_matrix, cell_load, indices, matrix, load);
      }
    matrix.compress(VectorOperation::add);
    load.compress(VectorOperation::add);

    mlqs::PreconditionQuasiseparable preconditioner;
    preconditioner.initialize(matrix, grid);
    TrilinosWrappers::MPI::Vector solution(owned, MPI_COMM_WORLD);
    SolverControl control(12, 1e-8 * load.l2_norm());
    SolverCG<TrilinosWrappers::MPI::Vector>(control).solve(matrix, solution, load, preconditioner);
    return solution.linfty_norm();
  }
} // namespace

int main(int argc, char **argv)
try
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const bool speaks = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;

  // The Fourier series of the exact solution gives 0.0562 at the centre.
  const double centre = solve(2);
  if (speaks)
    std::cout << "u = " << centre << " at the centre\n";

  // Slabs across x cut through every plane.
  bool is_refused = false;
  try
  {
    solve(0);
  }
  catch (const mlqs::StructureMismatch &error)
  {
    is_refused = true;
    if (speaks)
      std::cout << "With slabs across x: " << error.what() << '\n';
  }
  const bool is_shared = Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1;
  return std::abs(centre - 0.0562) < 5e-4 && is_refused == is_shared ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
