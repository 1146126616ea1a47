#include <mlqs/precondition/renumbering.h>

#include <mlqs/exceptions.h>

#include <deal.II/dofs/dof_accessor.h>

#include <algorithm>
#include <climits>
#include <numeric>

namespace mlqs
{
  namespace
  {
    using Index = dealii::types::global_dof_index;

    [[noreturn]] void refuse_unstructured()
    {
      throw StructureMismatch(
          "The mesh is not logically rectangular, nor a part of such a mesh: its cells cannot be "
          "laid out in the rows and columns of one grid. Start from "
          "GridGenerator::subdivided_hyper_rectangle(), then remove cells or move vertices; or use "
          "algebraic multigrid on this mesh.");
    }

    template <int dim>
    void check_cells(const dealii::DoFHandler<dim> &dof_handler)
    {
      if (dof_handler.n_dofs() == 0)
        throw StructureMismatch("The DoFHandler has no unknowns: call distribute_dofs() first.");
      for (const auto &cell : dof_handler.active_cell_iterators())
      {
        if (cell->is_artificial())
          throw StructureMismatch("The mesh is distributed, and renumbering needs all of it. Use a "
                                  "parallel::shared::Triangulation without artificial cells, or "
                                  "number the unknowns yourself, x fastest.");
        if (cell->n_vertices() != 1U << dim)
          refuse_unstructured();
        const auto &element = cell->get_fe();
        if (element.n_dofs_per_vertex() != 1 || element.n_dofs_per_cell() != 1U << dim)
          throw StructureMismatch("The element " + element.get_name() +
                                  " does not have exactly one unknown a vertex. Use FE_Q(1).");
        for (const unsigned int face : cell->face_indices())
          if (cell->face(face)->has_children())
            throw StructureMismatch("The mesh has hanging nodes. Refine it globally, and grade it "
                                    "by moving its vertices.");
      }
    }

    /// Gives every unknown whole coordinates, by walking from cell to cell.
    template <int dim>
    class Layout
    {
    public:
      using Position = std::array<long, dim>;

      explicit Layout(const dealii::DoFHandler<dim> &dof_handler)
          : positions(dof_handler.n_dofs(), unplaced())
          , cells_at_face(dof_handler.get_triangulation().n_raw_faces(), {none, none})
      {
        // After anisotropic refinement a cell's neighbor() need not be active, but faces are
        // shared.
        for (const auto &cell : dof_handler.active_cell_iterators())
        {
          Cell &added = cells.emplace_back(Cell{cell, {}, false});
          for (const unsigned int vertex : cell->vertex_indices())
            added.corners[vertex] = cell->vertex_dof_index(vertex, 0, cell->active_fe_index());
          for (const unsigned int face : cell->face_indices())
            cells_at_face[cell->face_index(face)] = {cells.size() - 1,
                                                     cells_at_face[cell->face_index(face)][0]};
        }
        for (std::size_t first = 0; first < cells.size(); ++first)
          if (!cells[first].reached)
            add_piece(first);
      }

      std::vector<Position> positions;

      /// The nodes along each axis. The positions start at zero.
      Position extent{};

    private:
      static constexpr std::size_t none = -1;
      static constexpr unsigned int n_corners = 1U << dim;

      struct Cell
      {
        typename dealii::DoFHandler<dim>::active_cell_iterator iterator;

        /// The unknowns. Bit d of the index tells the side along the cell's axis d.
        std::array<Index, n_corners> corners;
        bool reached;
      };

      static Position unplaced() { return {{LONG_MAX}}; }

      /// Lays out all that hangs together with a cell, and puts it behind the earlier pieces.
      void add_piece(std::size_t first)
      {
        piece.clear();
        walk_from(first, 0, {});
        // Cells may also touch in a corner or an edge alone.
        for (bool has_grown = n_reached < cells.size(); std::exchange(has_grown, false);)
          for (std::size_t other = first; other < cells.size(); ++other)
            for (unsigned int corner = 0; corner < n_corners && !cells[other].reached; ++corner)
              if (const Position known = positions[cells[other].corners[corner]];
                  known != unplaced())
              {
                walk_from(other, corner, known);
                has_grown = true;
              }

        for (unsigned int d = 0; d < dim; ++d)
        {
          long lowest = 0;
          for (const Index unknown : piece)
            lowest = std::min(lowest, positions[unknown][d]);
          const long shift = (d + 1 == dim ? extent[d] : 0) - lowest;
          for (const Index unknown : piece)
            extent[d] = std::max(extent[d], (positions[unknown][d] += shift) + 1);
        }
      }

      /// Places a cell with a corner at `anchor` and its edges along those of the very first cell,
      /// and then all cells that it reaches through faces.
      void walk_from(std::size_t start, unsigned int corner, const Position &anchor)
      {
        const auto edge = [this](std::size_t cell, unsigned int axis)
        {
          const auto vector =
              cells[cell].iterator->vertex(1U << axis) - cells[cell].iterator->vertex(0);
          return vector / vector.norm();
        };
        for (unsigned int vertex = 0; vertex < n_corners; ++vertex)
        {
          Position position = anchor;
          for (unsigned int axis = 0; axis < dim; ++axis)
          {
            unsigned int along = axis;
            for (unsigned int d = 0; d < dim; ++d)
              if (std::abs(edge(start, axis) * edge(0, d)) >
                  std::abs(edge(start, axis) * edge(0, along)))
                along = d;
            position[along] += (long{vertex >> axis & 1U} - long{corner >> axis & 1U}) *
                               (edge(start, axis) * edge(0, along) < 0 ? -1 : 1);
          }
          place(cells[start].corners[vertex], position);
        }

        cells[start].reached = true;
        for (std::vector<std::size_t> pending{start}; !pending.empty(); ++n_reached)
        {
          const Cell &cell = cells[pending.back()];
          pending.pop_back();
          for (const unsigned int face : cell.iterator->face_indices())
            for (const std::size_t next : cells_at_face[cell.iterator->face_index(face)])
              if (next != none && !std::exchange(cells[next].reached, true))
              {
                continue_across(cell, face, cells[next]);
                pending.push_back(next);
              }
        }
      }

      void place(Index unknown, const Position &position)
      {
        if (positions[unknown] == unplaced())
          piece.push_back(unknown);
        else if (positions[unknown] != position)
          refuse_unstructured();
        positions[unknown] = position;
      }

      /// The edges that lead to the shared face go on straight through the new cell.
      void continue_across(const Cell &known, unsigned int face, const Cell &next)
      {
        unsigned int its_face = 0;
        while (next.iterator->face_index(its_face) != known.iterator->face_index(face))
          ++its_face;
        for (unsigned int a = 0; a < n_corners; ++a)
          for (unsigned int b = 0; b < n_corners; ++b)
            if (known.corners[a] == next.corners[b])
            {
              Position position = positions[known.corners[a]];
              for (unsigned int d = 0; d < dim; ++d)
                position[d] += position[d] - positions[known.corners[a ^ 1U << face / 2]][d];
              place(next.corners[b ^ 1U << its_face / 2], position);
            }
      }

      std::vector<Cell> cells;
      std::vector<std::array<std::size_t, 2>> cells_at_face;
      std::size_t n_reached = 0;

      /// The unknowns of the piece that is being laid out.
      std::vector<Index> piece;
    };

    template <int dim>
    RenumberedGrid<dim> renumber(dealii::DoFHandler<dim> &dof_handler)
    {
      check_cells(dof_handler);
      const Layout<dim> layout(dof_handler);
      RenumberedGrid<dim> grid;
      grid.nx = layout.extent[0];
      grid.ny = layout.extent[1];
      if constexpr (dim == 3)
        grid.nz = layout.extent[2];

      std::vector<std::size_t> node_of_unknown;
      for (const auto &position : layout.positions)
        node_of_unknown.push_back(
            position[0] + grid.nx * (position[1] + (dim == 3 ? grid.ny * position[dim - 1] : 0)));
      std::vector<std::size_t> nodes = node_of_unknown;
      std::sort(nodes.begin(), nodes.end());
      if (std::adjacent_find(nodes.begin(), nodes.end()) != nodes.end())
        refuse_unstructured();

      std::vector<Index> numbers;
      for (const Index unknown : dof_handler.locally_owned_dofs())
        numbers.push_back(std::lower_bound(nodes.begin(), nodes.end(), node_of_unknown[unknown]) -
                          nodes.begin());
      dof_handler.renumber_dofs(numbers);
      if (nodes.size() < grid.n_nodes())
        grid.nodes = std::make_shared<const std::vector<std::size_t>>(std::move(nodes));
      return grid;
    }
  } // namespace

  RenumberedGrid<2> renumber_lexicographically(dealii::DoFHandler<2> &dof_handler)
  {
    return renumber(dof_handler);
  }

  RenumberedGrid<3> renumber_lexicographically(dealii::DoFHandler<3> &dof_handler)
  {
    return renumber(dof_handler);
  }
} // namespace mlqs
