// What any deal.II program spends outside its solver: a mesh, K and M, and two fields in a VTU
// file.
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/data_out.h>

#include <chrono>
#include <fstream>
#include <iostream>

namespace
{
  using namespace dealii;

  /// Also fills `field` with a smooth function, so that the output compresses like a solution.
  void assemble(const DoFHandler<2> &dofs,
                SparseMatrix<double> &stiffness,
                SparseMatrix<double> &mass,
                Vector<double> &field)
  {
    FEValues<2> values(dofs.get_fe(), QGauss<2>(2),
                       update_values | update_gradients | update_JxW_values);
    FullMatrix<double> local_stiffness(4, 4);
    FullMatrix<double> local_mass(4, 4);
    std::vector<types::global_dof_index> indices(4);
    for (const auto &cell : dofs.active_cell_iterators())
    {
      values.reinit(cell);
      local_stiffness = 0;
      local_mass = 0;
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
          {
            local_stiffness(i, j) +=
                values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
            local_mass(i, j) += values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
          }
      cell->get_dof_indices(indices);
      stiffness.add(indices, local_stiffness);
      mass.add(indices, local_mass);
      field[indices[0]] = cell->vertex(0).square();
    }
  }

  void run(unsigned int cells, const std::string &directory)
  {
    using Clock = std::chrono::steady_clock;
    const auto start = Clock::now();
    const auto elapsed = [&]
    { return std::chrono::duration<double>(Clock::now() - start).count(); };

    Triangulation<2> mesh;
    GridGenerator::subdivided_hyper_cube(mesh, cells);
    DoFHandler<2> dofs(mesh);
    dofs.distribute_dofs(FE_Q<2>(1));
    SparsityPattern pattern;
    {
      DynamicSparsityPattern couplings(dofs.n_dofs());
      DoFTools::make_sparsity_pattern(dofs, couplings);
      pattern.copy_from(couplings);
    }
    SparseMatrix<double> stiffness(pattern);
    SparseMatrix<double> mass(pattern);
    Vector<double> field(dofs.n_dofs());
    assemble(dofs, stiffness, mass, field);
    const double assembly = elapsed();

    DataOutBase::VtkFlags flags;
    flags.compression_level = DataOutBase::VtkFlags::best_speed;
    DataOut<2> output;
    output.set_flags(flags);
    output.add_data_vector(dofs, field, "u");
    output.add_data_vector(dofs, field, "f");
    output.build_patches();
    std::ofstream file(directory + "/solution.vtu");
    output.write_vtu(file);
    file.close();
    const double total = elapsed();

    std::ofstream(directory + "/summary.json")
        << R"({"seconds": {"assembly": )" << assembly << R"(, "output": )" << total - assembly
        << R"(, "total": )" << total << "}}\n";
  }
} // namespace

int main(int argc, char **argv)
try
{
  if (argc != 3)
    throw std::invalid_argument("usage: bare_dealii CELLS DIRECTORY");
  MultithreadInfo::set_thread_limit(1);
  run(std::stoi(argv[1]), argv[2]);
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
