#include <mlqs/precondition/renumbering.h>

#include "adapters/user_grid.h"
#include "fem/assembler.h"
#include "fem/dealii/cell_values.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/sparsity_pattern.h>
#include <deal.II/lac/vector.h>

namespace mlqs::detail
{
  namespace
  {
    /// The background mesh has all cells of the box, as in deal.II's step-85. After the
    /// renumbering, the index of a degree of freedom is the place of its node in a Field.
    template <int dim>
    class DealiiAssembler : public Assembler<dim>
    {
    public:
      using Assembler<dim>::mesh;
      using typename Assembler<dim>::MatrixRequest;

      DealiiAssembler(const Quadrature<dim> &quadrature, Observer &observer)
          : Assembler<dim>(quadrature, observer)
      {
        make_grid();
        setup_system();
        move_vertices();
      }

      AssembledMatrix matrix(const MatrixRequest &request, double time) const override;

      AssembledLoad load(const Form &form, const Support &support, double time) const override
      {
        CellIntegrands<dim> integrands(this->quadrature, form, support, time);
        Field moments = assemble(integrands, {});
        return {std::move(moments), integrands.used_time()};
      }

    private:
      using Indices = std::vector<dealii::types::global_dof_index>;
      using Copier = std::function<void(const dealii::FullMatrix<double> &, const Indices &)>;
      static constexpr unsigned int dofs_per_cell = Mesh<dim>::n_corners;

      void make_grid();
      void setup_system();
      void move_vertices();
      dealii::AffineConstraints<double> make_constraints(const Constraints<dim> &nodes) const;

      /// Returns the load, and hands each cell's matrix to the copier if there is one.
      Field assemble(CellIntegrands<dim> &integrands, const Copier &copy_local_to_global) const;

      void integrate(const CellIntegrand &part,
                     const dealii::FEValuesBase<dim> &fe_values,
                     dealii::FullMatrix<double> &cell_matrix,
                     dealii::Vector<double> &cell_rhs) const;

      dealii::Triangulation<dim> triangulation;
      const dealii::FE_Q<dim> fe{1};
      const dealii::MappingQ<dim> mapping{1};
      dealii::DoFHandler<dim> dof_handler{triangulation};
      RenumberedGrid<dim> grid;
      dealii::SparsityPattern sparsity_pattern;
    };

    template <int dim>
    void DealiiAssembler<dim>::make_grid()
    {
      const std::vector<unsigned int> repetitions(mesh.n_cells.begin(), mesh.n_cells.begin() + dim);
      dealii::Point<dim> corner;
      for (unsigned int d = 0; d < dim; ++d)
        corner[d] = repetitions[d];
      dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, repetitions,
                                                        dealii::Point<dim>(), corner);
    }

    template <int dim>
    void DealiiAssembler<dim>::setup_system()
    {
      dof_handler.distribute_dofs(fe);
      grid = renumber_lexicographically(dof_handler);

      sparsity_pattern.reinit(dof_handler.n_dofs(), dof_handler.n_dofs(),
                              dealii::Utilities::pow(3, dim));
      dealii::DoFTools::make_sparsity_pattern(dof_handler, sparsity_pattern);
      sparsity_pattern.compress();
    }

    /// The first node goes to the origin, so that map coordinates lose no digits. deal.II takes no
    /// inverted cells, so a mirrored mesh is mirrored back along x.
    template <int dim>
    void DealiiAssembler<dim>::move_vertices()
    {
      const auto moved = [this, origin = mesh.point(Index{})](const dealii::Point<dim> &counts)
      {
        Index node{};
        for (unsigned int d = 0; d < dim; ++d)
          node[d] = std::lround(counts[d]);
        dealii::Point<dim> vertex;
        for (unsigned int d = 0; d < dim; ++d)
          vertex[d] =
              mesh.is_mapped() ? mesh.point(node)[d] - origin[d] : counts[d] * mesh.cell_length(d);
        vertex[0] *= mesh.orientation;
        return vertex;
      };
      dealii::GridTools::transform(moved, triangulation);
    }

    template <int dim>
    dealii::AffineConstraints<double>
    DealiiAssembler<dim>::make_constraints(const Constraints<dim> &nodes) const
    {
      dealii::AffineConstraints<double> constraints;
      for (dealii::types::global_dof_index dof = 0; dof < dof_handler.n_dofs(); ++dof)
        if (!nodes.is_free(dof))
          constraints.add_line(dof);
      constraints.close();
      return constraints;
    }

    template <int dim>
    void DealiiAssembler<dim>::integrate(const CellIntegrand &part,
                                         const dealii::FEValuesBase<dim> &fe_values,
                                         dealii::FullMatrix<double> &cell_matrix,
                                         dealii::Vector<double> &cell_rhs) const
    {
      constexpr unsigned int value = Integrand::value;
      const auto &[matrix, load, traits] = part.integrand;
      const bool has_matrix = part.integrand.has_matrix();
      for (const unsigned int q : fe_values.quadrature_point_indices())
      {
        // A face may shrink to a point, as at the tip of a sector.
        const double JxW = fe_values.JxW(q) * part.points.depth[part.index(q)];
        if (!(JxW > 0))
          continue;
        std::array<double, dofs_per_cell> phi;
        std::array<dealii::Tensor<1, dim>, dofs_per_cell> grad_phi;
        for (unsigned int i = 0; i < dofs_per_cell; ++i)
        {
          phi[i] = fe_values.shape_value(i, q);
          grad_phi[i] = fe_values.shape_grad(i, q);
          grad_phi[i][0] *= mesh.orientation;
        }

        // (A grad u + d u) . grad v + (b . grad u + c u) v = g . grad v + f v
        const std::size_t k = part.index(q);
        dealii::Tensor<2, dim> A;
        dealii::Tensor<1, dim> b, d, g;
        for (unsigned int axis = 0; axis < dim; ++axis)
        {
          for (unsigned int other = 0; other < dim; ++other)
            A[axis][other] = matrix[axis][other][k];
          b[axis] = matrix[value][axis][k];
          d[axis] = matrix[axis][value][k];
          g[axis] = load[axis][k];
        }
        const double c = matrix[value][value][k];
        const double f = load[value][k];

        for (unsigned int i = 0; i < dofs_per_cell; ++i)
          cell_rhs(i) += (g * grad_phi[i] + f * phi[i]) * JxW;
        for (unsigned int i = 0; i < dofs_per_cell && has_matrix; ++i)
        {
          const dealii::Tensor<1, dim> of_gradient = (grad_phi[i] * A + phi[i] * b) * JxW;
          const double of_value = (grad_phi[i] * d + phi[i] * c) * JxW;
          for (unsigned int j = 0; j < dofs_per_cell; ++j)
            cell_matrix(i, j) += of_gradient * grad_phi[j] + of_value * phi[j];
        }
      }
    }

    template <int dim>
    Field DealiiAssembler<dim>::assemble(CellIntegrands<dim> &integrands,
                                         const Copier &copy_local_to_global) const
    {
      CellValues<dim> values(mapping, dof_handler, !mesh.is_mapped());
      dealii::FullMatrix<double> cell_matrix(dofs_per_cell, dofs_per_cell);
      dealii::Vector<double> cell_rhs(dofs_per_cell);
      Indices dof_indices(dofs_per_cell);
      Field system_rhs = mesh.zero_field();

      for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell->get_dof_indices(dof_indices);
        const Index position = mesh.node_at(dof_indices[0]);
        if (position[0] == 0)
          this->observer.progress("Assembly",
                                  1. * cell->active_cell_index() / triangulation.n_active_cells());
        const std::vector<CellIntegrand> &parts = integrands.on(position);
        if (parts.empty())
          continue;

        cell_matrix = 0;
        cell_rhs = 0;
        for (const CellIntegrand &part : parts)
          integrate(part, values.reinit(cell, part), cell_matrix, cell_rhs);
        if (copy_local_to_global)
          copy_local_to_global(cell_matrix, dof_indices);
        for (unsigned int i = 0; i < dofs_per_cell; ++i)
          system_rhs[dof_indices[i]] += cell_rhs(i);
      }
      return system_rhs;
    }

    /// The solver's grid leaves out the sides that have no unknown.
    template <int dim>
    SharedMatrix
    without_fixed_sides(const GridMatrix &whole, const Constraints<dim> &nodes, bool symmetric)
    {
      const Grid &grid = nodes.grid;
      const auto result = std::make_shared<GridMatrix>(grid, symmetric);
      GridMatrix::Writer writer(*result, grid.n_lines());
      std::vector<double> entries(result->line_size());
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        const double *const source =
            whole.line(nodes.first_place(line) / whole.grid.nx) + nodes.offset[0];
        for (unsigned int place = 0; place < grid.stencil_size(); ++place)
          std::copy_n(source + place * whole.grid.nx, grid.nx, entries.data() + place * grid.nx);
        writer.write(line, entries.data());
      }
      return result;
    }

    template <int dim>
    AssembledMatrix DealiiAssembler<dim>::matrix(const MatrixRequest &request, double time) const
    {
      const dealii::AffineConstraints<double> row_constraints = make_constraints(request.rows);
      const dealii::AffineConstraints<double> column_constraints =
          make_constraints(request.columns);
      dealii::SparseMatrix<double> system_matrix(sparsity_pattern);

      // Boundary values may change in time while the matrix stays. So the constraints are
      // homogeneous, and the entries that they remove are kept.
      std::vector<AssembledMatrix::FixedEntry> fixed_entries;
      Field removed_from_row = mesh.zero_field();
      const auto copy_local_to_global =
          [&](const dealii::FullMatrix<double> &cell_matrix, const Indices &dofs)
      {
        row_constraints.distribute_local_to_global(cell_matrix, dofs, column_constraints, dofs,
                                                   system_matrix);
        for (unsigned int j = 0; j < dofs_per_cell; ++j)
          for (unsigned int i = 0; i < dofs_per_cell && column_constraints.is_constrained(dofs[j]);
               ++i)
            if (const auto row = request.rows.index_of(mesh.node_at(dofs[i])))
            {
              fixed_entries.push_back({*row, dofs[j], cell_matrix(i, j)});
              removed_from_row[dofs[i]] += cell_matrix(i, j);
            }
      };
      CellIntegrands<dim> integrands(this->quadrature, request.form, request.support, time);
      Field moments = assemble(integrands, copy_local_to_global);

      for (dealii::types::global_dof_index row = 0;
           row < system_matrix.m() && request.idle_diagonal; ++row)
      {
        double others = removed_from_row[row];
        for (auto entry = system_matrix.begin(row), end = system_matrix.end(row); entry != end;
             ++entry)
          if (entry->column() != row)
            others += entry->value();
        if (row_constraints.is_constrained(row))
          system_matrix.diag_element(row) = *request.idle_diagonal;
        else if (!column_constraints.is_constrained(row))
          system_matrix.diag_element(row) = moments[row] - others;
        else
          fixed_entries.push_back(
              {*request.rows.index_of(mesh.node_at(row)), row, moments[row] - others});
      }

      // From here on it is a matrix like any of a library user.
      const MatrixReference reference(system_matrix);
      const std::string name = "assembled matrix";
      const SharedMatrix whole =
          reference.on(UserGrid(grid, reference, name), name, mesh.n_threads);
      const bool symmetric = integrands.traits.symmetric && &request.rows == &request.columns;
      return {{std::move(moments), integrands.used_time()},
              without_fixed_sides(*whole, request.rows, symmetric),
              {std::move(fixed_entries)},
              integrands.traits};
    }
  } // namespace

  template <int dim>
  std::unique_ptr<Assembler<dim>> make_dealii_assembler(const Quadrature<dim> &quadrature,
                                                        Observer &observer)
  {
    return std::make_unique<DealiiAssembler<dim>>(quadrature, observer);
  }

  template std::unique_ptr<Assembler<2>> make_dealii_assembler(const Quadrature<2> &, Observer &);
  template std::unique_ptr<Assembler<3>> make_dealii_assembler(const Quadrature<3> &, Observer &);
} // namespace mlqs::detail
