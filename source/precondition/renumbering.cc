#include <mlqs/precondition/renumbering.h>

#include <mlqs/exceptions.h>

#include <deal.II/dofs/dof_accessor.h>

#include <algorithm>
#include <array>
#include <climits>
#include <utility>

namespace mlqs
{
  namespace
  {
    using DoFHandler = dealii::DoFHandler<2>;
    using Index = dealii::types::global_dof_index;
    using Position = std::array<long, 2>;

    constexpr Position unplaced{LONG_MAX, LONG_MAX};

    [[noreturn]] void refuse_unstructured()
    {
      throw StructureMismatch("The mesh is not logically rectangular: its cells cannot be laid out "
                              "as the rows and columns of one grid, without holes or notches.");
    }

    struct Cell
    {
      /// The unknowns, in order around the cell.
      std::array<Index, 4> corners;
      std::array<unsigned int, 4> faces;
      bool reached = false;
    };

    Cell describe(const DoFHandler::active_cell_iterator &cell)
    {
      const auto at = [&cell](unsigned int vertex)
      { return cell->vertex_dof_index(vertex, 0, cell->active_fe_index()); };
      return {{at(0), at(1), at(3), at(2)},
              {cell->face_index(0), cell->face_index(1), cell->face_index(2), cell->face_index(3)}};
    }

    void check_cells(const DoFHandler &dof_handler)
    {
      if (dof_handler.n_dofs() == 0)
        throw StructureMismatch("The DoFHandler has no unknowns: call distribute_dofs() first.");
      for (const auto &cell : dof_handler.active_cell_iterators())
      {
        if (!cell->is_locally_owned())
          throw StructureMismatch("The mesh is distributed, and the factorisation is serial.");
        if (cell->n_vertices() != 4)
          refuse_unstructured();
        const auto &element = cell->get_fe();
        if (element.n_dofs_per_vertex() != 1 || element.n_dofs_per_cell() != 4)
          throw StructureMismatch("The element " + element.get_name() +
                                  " does not have exactly one unknown a vertex, as FE_Q(1) has.");
        for (const unsigned int face : cell->face_indices())
          if (cell->face(face)->has_children())
            throw StructureMismatch("The mesh has hanging nodes. Refine it globally, and grade it "
                                    "by moving its vertices.");
      }
    }

    /// Gives every unknown whole coordinates, by walking from cell to cell.
    class Layout
    {
    public:
      explicit Layout(const DoFHandler &dof_handler)
          : positions(dof_handler.n_dofs(), unplaced)
      {
        // After anisotropic refinement a cell's neighbor() need not be active, but faces are
        // shared.
        std::vector<Cell> cells;
        std::vector<std::array<std::size_t, 2>> cells_at_face(
            dof_handler.get_triangulation().n_raw_faces(), {none, none});
        for (const auto &cell : dof_handler.active_cell_iterators())
        {
          cells.push_back(describe(cell));
          for (const unsigned int face : cells.back().faces)
            cells_at_face[face] = {cells.size() - 1, cells_at_face[face][0]};
        }

        const std::array<Position, 4> square{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
        for (std::size_t k = 0; k < 4; ++k)
          place(cells[0].corners[k], square[k]);
        cells[0].reached = true;
        for (std::vector<std::size_t> pending{0}; !pending.empty();)
        {
          const Cell &cell = cells[pending.back()];
          pending.pop_back();
          for (const unsigned int face : cell.faces)
            for (const std::size_t next : cells_at_face[face])
              if (next != none && !std::exchange(cells[next].reached, true))
              {
                continue_across(cell.corners, cells[next].corners);
                pending.push_back(next);
              }
        }
      }

      std::vector<Position> positions;

    private:
      static constexpr std::size_t none = -1;

      void place(Index unknown, const Position &position)
      {
        if (positions[unknown] != unplaced && positions[unknown] != position)
          refuse_unstructured();
        positions[unknown] = position;
      }

      /// The two edges that lead to the shared side go on straight through the new cell.
      void continue_across(const std::array<Index, 4> &known, const std::array<Index, 4> &next)
      {
        const auto edge_end = [](const auto &cell, std::size_t corner, const auto &other)
        {
          const Index following = cell[(corner + 1) % 4];
          return std::count(other.begin(), other.end(), following) == 0 ? following
                                                                        : cell[(corner + 3) % 4];
        };
        for (std::size_t a = 0; a < 4; ++a)
          for (std::size_t b = 0; b < 4; ++b)
            if (known[a] == next[b])
            {
              const Position shared = positions[known[a]];
              const Position behind = positions[edge_end(known, a, next)];
              place(edge_end(next, b, known),
                    {2 * shared[0] - behind[0], 2 * shared[1] - behind[1]});
            }
      }
    };
  } // namespace

  GridShape renumber_lexicographically(DoFHandler &dof_handler)
  {
    check_cells(dof_handler);
    const std::vector<Position> positions = Layout(dof_handler).positions;

    Position lowest{0, 0};
    Position highest{0, 0};
    for (const Position &position : positions)
    {
      if (position == unplaced)
        refuse_unstructured();
      for (std::size_t axis = 0; axis < 2; ++axis)
      {
        lowest[axis] = std::min(lowest[axis], position[axis]);
        highest[axis] = std::max(highest[axis], position[axis]);
      }
    }
    const GridShape grid{static_cast<std::size_t>(highest[0] - lowest[0] + 1),
                         static_cast<std::size_t>(highest[1] - lowest[1] + 1)};
    if (grid.n_nodes() != positions.size())
      refuse_unstructured();

    std::vector<Index> numbers;
    std::vector<bool> taken(positions.size());
    for (const Position &position : positions)
    {
      numbers.push_back(position[0] - lowest[0] + grid.nx * (position[1] - lowest[1]));
      if (taken[numbers.back()])
        refuse_unstructured();
      taken[numbers.back()] = true;
    }
    dof_handler.renumber_dofs(numbers);
    return grid;
  }
} // namespace mlqs
