// Our matrices and right-hand sides equal those of an assembly in the style of deal.II's tutorials.
#include "fem/discrete_problem.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

#include <gtest/gtest.h>

namespace mlqs::detail
{
  namespace
  {
    /// Every term, with varying data. The left and the last side are Dirichlet.
    Case full_case(unsigned int dimension, bool mapped)
    {
      FormulaScope scope;
      scope.dimension = dimension;
      const Constants constants = dimension == 2 ? Constants{{"z", 0.}} : Constants{};
      const auto formula = [&](const std::string &text)
      { return Formula(text, constants, {}, scope); };

      Case problem;
      problem.dimension = dimension;
      problem.solver.n_threads = 3;
      problem.mesh.cells = {5, 4, dimension == 3 ? 3U : 0U};
      problem.mesh.upper_corner = {1, 1, dimension == 3 ? 1. : 0.};
      if (mapped)
        problem.mesh.mapping = {formula("(1 + x) * cos(y) + z^2 / 9"), formula("(1 + x) * sin(y)"),
                                formula("z * (1 + x*y / 4)")};
      problem.equation.diffusion = {formula("2 + x"), formula("y / 3"), formula("3 + x*y")};
      if (dimension == 3)
        problem.equation.diffusion = {formula("2 + x"),   formula("y / 3"), formula("0.2"),
                                      formula("3 + x*y"), formula("z / 4"), formula("1 + z")};
      problem.equation.convection = {formula("y"), formula("1 - x"), formula("x*z")};
      problem.equation.reaction = formula("1 + sin(x + z)");
      problem.equation.source = formula("exp(x - y) + z");
      problem.boundary.natural_sides = {false, true, true, dimension == 3, dimension == 3};
      problem.boundary.value = formula("1 + x*y - z");
      problem.boundary.robin = formula("2 + y");
      problem.boundary.flux = formula("cos(x) + z");
      problem.objective.observation_weight = formula("max(0, x - y)");
      problem.objective.desired_state = formula("x^2 + z");
      problem.control.region = formula("y < 0.62");
      return problem;
    }

    template <int dim>
    Coordinates coordinates(const dealii::Point<dim> &point)
    {
      Coordinates result{};
      for (unsigned int d = 0; d < dim; ++d)
        result[d] = point[d];
      return result;
    }

    template <int dim>
    class PlainAssembly
    {
    public:
      explicit PlainAssembly(const Case &problem)
          : problem(problem)
      {
        make_mesh();
        for (const auto &cell : dofs.active_cell_iterators())
          add(cell);
      }

      /// K, Mo and Mc, and the right-hand side that belongs to each.
      std::array<dealii::FullMatrix<double>, 3> matrices;
      std::array<dealii::Vector<double>, 3> vectors;
      /// The free degrees of freedom by their unmapped z, y and x.
      std::map<std::array<long, 3>, dealii::types::global_dof_index> lexicographic;

    private:
      void make_mesh()
      {
        dealii::Point<dim> upper;
        for (unsigned int d = 0; d < dim; ++d)
          upper[d] = 1;
        dealii::GridGenerator::subdivided_hyper_rectangle(
            triangulation,
            std::vector(problem.mesh.cells.begin(), problem.mesh.cells.begin() + dim), {}, upper,
            true);
        dofs.distribute_dofs(element);
        std::vector<dealii::Point<dim>> nodes(dofs.n_dofs());
        dealii::DoFTools::map_dofs_to_support_points(dealii::MappingQ<dim>(1), dofs, nodes);
        const auto mapped = [&](dealii::Point<dim> point)
        {
          const Coordinates before = coordinates(point);
          for (unsigned int d = 0; d < dim && problem.mesh.mapping; ++d)
            point[d] = (*problem.mesh.mapping)[d](before);
          return point;
        };

        for (unsigned int i = 0; i < nodes.size(); ++i)
          if (const Coordinates at = coordinates(nodes[i]); at[0] < 1e-9 || at[dim - 1] > 1 - 1e-9)
          {
            constraints.add_line(i);
            constraints.set_inhomogeneity(i, problem.boundary.value(coordinates(mapped(nodes[i]))));
          }
          else
            lexicographic[{std::lround(60 * at[2]), std::lround(60 * at[1]),
                           std::lround(60 * at[0])}] = i;
        constraints.close();

        for (const auto &cell : dofs.active_cell_iterators())
          for (const unsigned int v : cell->vertex_indices())
            cell->vertex(v) = mapped(nodes[cell->vertex_dof_index(v, 0)]);
        for (unsigned int m = 0; m < 3; ++m)
        {
          matrices[m].reinit(dofs.n_dofs(), dofs.n_dofs());
          vectors[m].reinit(dofs.n_dofs());
        }
      }

      void add(const typename dealii::DoFHandler<dim>::active_cell_iterator &cell)
      {
        const unsigned int n = element.n_dofs_per_cell();
        std::vector<dealii::FullMatrix<double>> local(3, dealii::FullMatrix<double>(n, n));
        std::vector<dealii::Vector<double>> right(3, dealii::Vector<double>(n));
        const auto add_mass =
            [&](unsigned int m, const auto &values, unsigned int q, double density, double load)
        {
          for (unsigned int i = 0; i < n; ++i)
          {
            right[m](i) += load * values.shape_value(i, q) * values.JxW(q);
            for (unsigned int j = 0; j < n; ++j)
              local[m](i, j) +=
                  density * values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
          }
        };

        const auto flags = dealii::update_values | dealii::update_gradients |
                           dealii::update_quadrature_points | dealii::update_JxW_values;
        dealii::FEValues<dim> values(element, dealii::QGauss<dim>(3), flags);
        values.reinit(cell);
        for (const unsigned int q : values.quadrature_point_indices())
        {
          const Coordinates x = coordinates(values.quadrature_point(q));
          dealii::Tensor<2, dim> a;
          dealii::Tensor<1, dim> b;
          for (unsigned int d = 0, next = 0; d < dim; ++d)
          {
            b[d] = problem.equation.convection[d](x);
            for (unsigned int e = d; e < dim; ++e)
              a[d][e] = a[e][d] = problem.equation.diffusion[next++](x);
          }
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              local[0](i, j) += (values.shape_grad(i, q) * a + values.shape_value(i, q) * b) *
                                values.shape_grad(j, q) * values.JxW(q);
          add_mass(0, values, q, problem.equation.reaction(x), problem.equation.source(x));
          const double weight = problem.objective.observation_weight(x);
          add_mass(1, values, q, weight, weight * problem.objective.desired_state(x));
          add_mass(2, values, q, problem.control.region(x), 0);
        }

        dealii::FEFaceValues<dim> on_face(element, dealii::QGauss<dim - 1>(3), flags);
        for (const unsigned int face : cell->face_indices())
          if (cell->at_boundary(face) &&
              problem.boundary.natural_sides[cell->face(face)->boundary_id()])
          {
            on_face.reinit(cell, face);
            for (const unsigned int q : on_face.quadrature_point_indices())
            {
              const Coordinates x = coordinates(on_face.quadrature_point(q));
              add_mass(0, on_face, q, problem.boundary.robin(x), problem.boundary.flux(x));
            }
          }

        std::vector<dealii::types::global_dof_index> indices(n);
        cell->get_dof_indices(indices);
        for (unsigned int m = 0; m < 3; ++m)
          constraints.distribute_local_to_global(local[m], right[m], indices, matrices[m],
                                                 vectors[m]);
      }

      const Case &problem;
      dealii::Triangulation<dim> triangulation;
      const dealii::FE_Q<dim> element{1};
      dealii::DoFHandler<dim> dofs{triangulation};
      dealii::AffineConstraints<double> constraints;
    };

    template <int dim>
    void expect_equal_assembly(bool mapped, Assembly assembly)
    {
      Case problem = full_case(dim, mapped);
      problem.assembly = assembly;
      const PlainAssembly<dim> plain(problem);
      Observer silent;
      const auto discrete = DiscreteProblem::create(problem, silent);
      const DiscreteStep step = discrete->assemble();
      const std::size_t n = discrete->grid().n_nodes();
      ASSERT_EQ(n, plain.lexicographic.size());
      std::vector<dealii::types::global_dof_index> dof;
      dof.reserve(n);
      for (const auto &entry : plain.lexicographic)
        dof.push_back(entry.second);

      const std::array<SharedMatrix, 3> matrices{
          step.matrices.stiffness, step.matrices.observation_mass, step.matrices.control_mass};
      for (unsigned int m = 0; m < 3; ++m)
        for (std::size_t j = 0; j < n; ++j)
        {
          std::vector<double> unit(n), column(n);
          unit[j] = 1;
          matrices[m]->vmult(column.data(), unit.data());
          for (std::size_t i = 0; i < n; ++i)
            ASSERT_NEAR(column[i], plain.matrices[m](dof[i], dof[j]), m == 0 ? 1e-13 : 1e-15)
                << "matrix " << m << " at " << i << ", " << j;
        }
      for (std::size_t i = 0; i < n; ++i)
      {
        EXPECT_NEAR((*step.load)[i], plain.vectors[0](dof[i]), 1e-13) << i;
        EXPECT_NEAR((*step.target)[i], plain.vectors[1](dof[i]), 1e-15) << i;
      }
    }

    TEST(PlainAssembly, InTwoDimensions)
    {
      for (const Assembly assembly : {Assembly::dealii, Assembly::rows})
        for (const bool mapped : {false, true})
          expect_equal_assembly<2>(mapped, assembly);
    }

    TEST(PlainAssembly, InThreeDimensions)
    {
      for (const Assembly assembly : {Assembly::dealii, Assembly::rows})
        for (const bool mapped : {false, true})
          expect_equal_assembly<3>(mapped, assembly);
    }
  } // namespace
} // namespace mlqs::detail
