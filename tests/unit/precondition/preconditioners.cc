#include <mlqs/precondition/preconditioners.h>
#include <mlqs/precondition/renumbering.h>

#include <deal.II/base/mpi.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/linear_operator.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/solver_minres.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/matrix_tools.h>

#include <gtest/gtest.h>

#include <future>

namespace
{
  using namespace dealii;
  using Matrix = SparseMatrix<double>;
  using Blocks = BlockVector<double>;

  enum class Dirichlet
  {
    constraints,
    rows_and_columns,
    rows_only
  };

  /// -div(a grad u) + wind u_x = 1, as a deal.II user would assemble it.
  struct Program
  {
    explicit Program(unsigned int refinements = 5)
    {
      GridGenerator::subdivided_hyper_rectangle(mesh, {3, 2}, {0, 0}, {1, 1});
      mesh.refine_global(refinements);
    }

    void renumber()
    {
      dofs.distribute_dofs(element);
      grid = mlqs::renumber_lexicographically(dofs);
    }

    void assemble(Dirichlet how = Dirichlet::constraints, double wind = 0)
    {
      std::map<types::global_dof_index, double> boundary_values;
      AffineConstraints<double> constraints;
      for (const auto index : DoFTools::extract_boundary_dofs(dofs))
        how == Dirichlet::constraints ? constraints.add_line(index)
                                      : void(boundary_values[index] = 0.01);
      constraints.close();
      DynamicSparsityPattern couplings(dofs.n_dofs());
      DoFTools::make_sparsity_pattern(dofs, couplings, constraints, false);
      pattern.copy_from(couplings);
      stiffness.reinit(pattern);
      mass.reinit(pattern);
      load.reinit(dofs.n_dofs());
      solution.reinit(load);

      FEValues<2> values(element, QGauss<2>(2),
                         update_values | update_gradients | update_JxW_values);
      std::vector<types::global_dof_index> indices(4);
      for (const auto &cell : dofs.active_cell_iterators())
      {
        values.reinit(cell);
        FullMatrix<double> k(4, 4);
        FullMatrix<double> m(4, 4);
        Vector<double> f(4);
        for (const unsigned int q : values.quadrature_point_indices())
          for (const unsigned int i : values.dof_indices())
          {
            const double test = values.shape_value(i, q) * values.JxW(q);
            f[i] += test;
            for (const unsigned int j : values.dof_indices())
            {
              k(i, j) += (1 + cell->center().square()) * values.shape_grad(i, q) *
                             values.shape_grad(j, q) * values.JxW(q) +
                         wind * test * values.shape_grad(j, q)[0];
              m(i, j) += test * values.shape_value(j, q);
            }
          }
        cell->get_dof_indices(indices);
        constraints.distribute_local_to_global(k, f, indices, stiffness, load);
        constraints.distribute_local_to_global(m, indices, mass);
      }
      MatrixTools::apply_boundary_values(boundary_values, stiffness, solution, load,
                                         how == Dirichlet::rows_and_columns);
    }

    Triangulation<2> mesh;
    FE_Q<2> element{1};
    DoFHandler<2> dofs{mesh};
    mlqs::GridShape grid;
    SparsityPattern pattern;
    Matrix stiffness;
    Matrix mass;
    Vector<double> load;
    Vector<double> solution;
  };

  struct Assembled : Program
  {
    explicit Assembled(Dirichlet how = Dirichlet::constraints, double wind = 0, unsigned int r = 5)
        : Program(r)
    {
      renumber();
      assemble(how, wind);
    }
  };

  /// Solves, checks the recomputed residual and returns the steps.
  template <template <typename> typename Solver, typename Operator, typename V>
  unsigned int
  steps(const Operator &matrix, V solution, const V &data, const mlqs::PreconditionerBase &inverse)
  {
    ReductionControl control(100, 0, 1e-11);
    PrimitiveVectorMemory<V> memory;
    Solver<V>(control, memory).solve(matrix, solution, data, inverse);
    V defect(data);
    matrix.vmult(defect, solution);
    defect -= data;
    EXPECT_LT(defect.l2_norm(), 1e-6 * data.l2_norm());
    return control.last_step();
  }

  template <typename Exception, typename Action>
  void expect_refusal(const Action &action, const std::string &words)
  {
    try
    {
      action();
      ADD_FAILURE() << "Nothing was thrown for: " << words;
    }
    catch (const Exception &error)
    {
      EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
  }

  /// The saddle-point matrix for (u, lambda), or for (f, u, lambda).
  struct OptimalitySystem
  {
    void vmult(Blocks &dst, const Blocks &src) const
    {
      const unsigned int u = src.n_blocks() - 2;
      Vector<double> control(src.block(u == 1 ? 0 : 1));
      if (u == 0)
        control /= 2 * beta;
      observation.vmult(dst.block(u), src.block(u));
      program.stiffness.Tvmult_add(dst.block(u), src.block(u + 1));
      program.mass.vmult(dst.block(u + 1), control);
      dst.block(u + 1) *= -1;
      program.stiffness.vmult_add(dst.block(u + 1), src.block(u));
      if (u == 1)
      {
        control.sadd(2 * beta, -1, src.block(2));
        program.mass.vmult(dst.block(0), control);
      }
    }

    const Program &program;
    const Matrix &observation;
    double beta;
  };

  TEST(Renumbering, FollowsTheLinesOfARefinedRectangle)
  {
    Program program(2);
    program.renumber();
    ASSERT_EQ(program.grid.nx, 13);
    ASSERT_EQ(program.grid.ny, 9);
    for (const auto &cell : program.dofs.active_cell_iterators())
      for (const unsigned int v : cell->vertex_indices())
        EXPECT_EQ(cell->vertex_dof_index(v, 0),
                  std::lround(12 * cell->vertex(v)[0] + 13 * 8 * cell->vertex(v)[1]));
  }

  TEST(Renumbering, TakesCurvedMeshesAndRotatedCells)
  {
    Program shell(0);
    shell.mesh.clear();
    GridGenerator::half_hyper_shell(shell.mesh, {}, 1, 2, 5);
    Program rotated(0);
    rotated.mesh.clear();
    std::vector<CellData<2>> cells(2);
    cells[0].vertices = {0, 1, 3, 4};
    cells[1].vertices = {2, 5, 1, 4};
    rotated.mesh.create_triangulation({{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {2, 1}}, cells, {});
    Program stretched(0);
    for (const auto &cell : stretched.mesh.active_cell_iterators())
      if (cell->center()[0] < 0.3)
        cell->set_refine_flag(RefinementCase<2>::cut_x);
    stretched.mesh.execute_coarsening_and_refinement();

    for (Program *program : {&shell, &rotated, &stretched})
    {
      program->mesh.refine_global(2);
      program->renumber();
      program->assemble();
      mlqs::PreconditionQuasiseparable inverse;
      inverse.initialize(program->stiffness, program->grid);
      EXPECT_LE(steps<SolverCG>(program->stiffness, program->solution, program->load, inverse), 3);
    }
  }

  TEST(Renumbering, NamesWhatDoesNotFit)
  {
    Program program(1);
    const auto refuses = [&program](const std::string &words)
    { expect_refusal<mlqs::StructureMismatch>([&program] { program.renumber(); }, words); };
    program.mesh.begin_active()->set_refine_flag();
    program.mesh.execute_coarsening_and_refinement();
    refuses("hanging nodes");
    for (const bool is_disc : {true, false})
    {
      program.mesh.clear();
      if (is_disc)
        GridGenerator::hyper_ball(program.mesh);
      else
        GridGenerator::hyper_shell(program.mesh, {}, 1, 2);
      program.mesh.refine_global();
      refuses("not logically rectangular");
    }
    program.dofs.distribute_dofs(FE_Q<2>(2));
    expect_refusal<mlqs::StructureMismatch>(
        [&program] { mlqs::renumber_lexicographically(program.dofs); }, "FE_Q<2>(2)");
  }

  TEST(PreconditionQuasiseparable, TakesDirichletRowsInEveryForm)
  {
    for (const auto how :
         {Dirichlet::constraints, Dirichlet::rows_and_columns, Dirichlet::rows_only})
    {
      const Assembled p(how);
      mlqs::PreconditionQuasiseparable inverse;
      inverse.initialize(p.stiffness, p.grid);
      EXPECT_LE(steps<SolverCG>(p.stiffness, p.solution, p.load, inverse), 4);
      EXPECT_LE(steps<SolverMinRes>(p.stiffness, p.solution, p.load, inverse), 4);
      EXPECT_LE(steps<SolverGMRES>(p.stiffness, p.solution, p.load, inverse), 4);
    }
  }

  TEST(PreconditionQuasiseparable, InvertsAndTransposesWithConvection)
  {
    const Assembled p(Dirichlet::constraints, 50);
    mlqs::PreconditionQuasiseparable inverse;
    inverse.initialize(p.stiffness, p.grid);
    EXPECT_LE(steps<SolverGMRES>(p.stiffness, p.solution, p.load, inverse), 3);

    const auto k = linear_operator(p.stiffness);
    Vector<double> image(p.load.size());
    (transpose_operator(linear_operator(k, inverse)) * transpose_operator(k)).vmult(image, p.load);
    image -= p.load;
    EXPECT_LT(image.l2_norm(), 1e-5 * p.load.l2_norm());
  }

  TEST(PreconditionQuasiseparable, WorksAtAnyScaleInSinglePrecision)
  {
    mlqs::PreconditionQuasiseparable::AdditionalData data;
    data.precision = mlqs::Precision::single_precision;
    for (const double scale : {1e-60, 1e60})
    {
      Assembled p;
      p.stiffness *= scale;
      p.load /= scale;
      mlqs::PreconditionQuasiseparable inverse;
      inverse.initialize(p.stiffness, p.grid, data);
      EXPECT_LE(steps<SolverCG>(p.stiffness, p.solution, p.load, inverse), 4);
    }
  }

  TEST(PreconditionQuasiseparable, IsSafeFromTwoThreadsAndOutlivesItsMatrix)
  {
    Assembled p;
    mlqs::PreconditionQuasiseparable inverse;
    inverse.initialize(p.stiffness, p.grid);
    p.stiffness.clear();
    const auto repeats_itself = [&inverse](Vector<double> source, double shift)
    {
      source.add(shift);
      Vector<double> first(source.size());
      inverse.vmult(first, source);
      bool same = true;
      for (int run = 0; run < 200; ++run)
      {
        Vector<double> in_place(source);
        inverse.vmult(in_place, in_place);
        same = same && in_place == first;
      }
      return same;
    };
    auto other = std::async(std::launch::async, repeats_itself, p.load, 1);
    EXPECT_TRUE(repeats_itself(p.load, 0));
    EXPECT_TRUE(other.get());
  }

  TEST(PreconditionQuasiseparable, NamesMisuse)
  {
    Assembled p(Dirichlet::constraints, 0, 2);
    mlqs::PreconditionQuasiseparable inverse;
    const auto initialize = [&] { inverse.initialize(p.stiffness, p.grid); };
    Vector<double> short_vector(3);
    initialize();
    expect_refusal<mlqs::ShapeMismatch>([&] { inverse.vmult(short_vector, p.load); }, "3 entries");
    expect_refusal<mlqs::ShapeMismatch>([&] { inverse.initialize(p.stiffness, {4, 4}); }, "4 x 4");
    expect_refusal<mlqs::ShapeMismatch>([&] { inverse.vmult(p.solution, p.load); }, "initialize()");
    p.stiffness.diag_element(20) = INFINITY;
    expect_refusal<mlqs::InvalidArgument>(initialize, "(20, 20)");
    p.stiffness = 0;
    expect_refusal<mlqs::SingularPivot>(initialize, "pivot");
    p.dofs.distribute_dofs(p.element);
    p.assemble();
    expect_refusal<mlqs::StructureMismatch>(initialize, "renumber_lexicographically");
  }

#ifdef MLQS_WITH_EPETRA
  TEST(PreconditionQuasiseparable, TakesTrilinosMatricesAndVectors)
  {
    // One process needs neither Open MPI's daemon nor a network.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    int argc = 0;
    char **argv = nullptr;
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

    const Assembled p(Dirichlet::rows_only);
    TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(p.stiffness, 0);
    const IndexSet all = complete_index_set(p.load.size());
    TrilinosWrappers::MPI::Vector load(all, MPI_COMM_SELF);
    TrilinosWrappers::MPI::Vector start(load);
    std::copy(p.load.begin(), p.load.end(), load.begin());
    std::copy(p.solution.begin(), p.solution.end(), start.begin());
    mlqs::PreconditionQuasiseparable inverse;
    inverse.initialize(matrix, p.grid);
    EXPECT_LE(steps<SolverCG>(matrix, start, load, inverse), 4);
  }
#endif

  TEST(PreconditionSchur, ServesConjugateGradientsOnTheSchurComplement)
  {
    using Form = mlqs::PreconditionSchur::Form;
    const double beta = 1e-5;
    for (const auto &[wind, form, most] : {std::tuple{0.0, Form::automatic, 3U},
                                           {0.0, Form::matching, 16},
                                           {20.0, Form::automatic, 16}})
    {
      const Assembled p(Dirichlet::constraints, wind, 4);
      mlqs::PreconditionQuasiseparable mass_inverse;
      mass_inverse.initialize(p.mass, p.grid);
      ReductionControl control(10, 0, 1e-14);
      SolverCG<Vector<double>> cg(control);
      const auto k = linear_operator(p.stiffness);
      const auto m = linear_operator(p.mass);
      const auto schur =
          m * (0.5 / beta) + k * inverse_operator(m, cg, mass_inverse) * transpose_operator(k);

      mlqs::PreconditionSchur::AdditionalData data;
      data.form = form;
      mlqs::PreconditionSchur inverse;
      inverse.initialize(p.stiffness, p.mass, beta, p.grid, data);
      EXPECT_LE(steps<SolverCG>(schur, p.solution, p.load, inverse), most);
    }
  }

  TEST(PreconditionSchur, NamesMisuse)
  {
    const Assembled p(Dirichlet::constraints, 20, 2);
    mlqs::PreconditionSchur inverse;
    mlqs::PreconditionSchur::AdditionalData data;
    data.form = mlqs::PreconditionSchur::Form::factored;
    expect_refusal<mlqs::StructureMismatch>(
        [&] { inverse.initialize(p.stiffness, p.mass, 1, p.grid, data); }, "symmetric stiffness");
    expect_refusal<mlqs::StructureMismatch>([&]
                                            { inverse.initialize(p.mass, p.stiffness, 1, p.grid); },
                                            "mass matrix is not symmetric");
    expect_refusal<mlqs::InvalidArgument>(
        [&] { inverse.initialize(p.stiffness, p.mass, 0, p.grid); }, "beta");
  }

  TEST(PreconditionBlockDiagonal, ServesMinRes)
  {
    const Assembled p;
    for (const double beta : {1e-2, 1e-6})
    {
      const Blocks zero(3, p.load.size());
      Blocks data(zero);
      data.block(1) = p.load;
      mlqs::PreconditionBlockDiagonal inverse;
      inverse.initialize(p.stiffness, p.mass, beta, p.grid);
      EXPECT_LE(steps<SolverMinRes>(OptimalitySystem{p, p.mass, beta}, zero, data, inverse), 9);
    }
  }

  TEST(PreconditionCoupled, ServesGmresWithPartialObservation)
  {
    for (const double wind : {0, 30})
    {
      const Assembled p(Dirichlet::constraints, wind);
      Matrix upper_part(p.pattern);
      for (const auto &entry : p.mass)
        if (std::min(entry.row(), entry.column()) > p.mass.m() / 2)
          upper_part.set(entry.row(), entry.column(), entry.value());
      const Blocks zero(2, p.load.size());
      Blocks data(zero);
      data.block(1) = p.load;
      upper_part.vmult(data.block(0), p.load);

      mlqs::PreconditionCoupled inverse;
      inverse.initialize(p.stiffness, upper_part, p.mass, 1e-6, p.grid);
      EXPECT_LE(steps<SolverGMRES>(OptimalitySystem{p, upper_part, 1e-6}, zero, data, inverse), 5);
    }
  }
} // namespace
