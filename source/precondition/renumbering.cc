#include <mlqs/precondition/renumbering.h>

#include <mlqs/exceptions.h>

#include <deal.II/dofs/dof_accessor.h>

#include <algorithm>
#include <array>
#include <climits>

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

    /// The unknowns of a cell, in order around it.
    std::array<Index, 4> corners(const DoFHandler::cell_iterator &cell)
    {
      const auto at = [&cell](unsigned int vertex)
      { return cell->vertex_dof_index(vertex, 0, cell->active_fe_index()); };
      return {at(0), at(1), at(3), at(2)};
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
        const DoFHandler::cell_iterator first = dof_handler.begin_active();
        const std::array<Position, 4> square{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
        for (std::size_t k = 0; k < 4; ++k)
          place(corners(first)[k], square[k]);

        std::vector<bool> seen(dof_handler.get_triangulation().n_active_cells());
        seen[first->active_cell_index()] = true;
        for (std::vector<DoFHandler::cell_iterator> pending{first}; !pending.empty();)
        {
          const DoFHandler::cell_iterator cell = pending.back();
          pending.pop_back();
          for (const unsigned int face : cell->face_indices())
          {
            if (cell->at_boundary(face))
              continue;
            DoFHandler::cell_iterator neighbour = cell->neighbor(face);
            while (neighbour->has_children()) // It was split along this face alone.
              neighbour = touching_child(neighbour, cell->face_index(face));
            if (seen[neighbour->active_cell_index()])
              continue;
            seen[neighbour->active_cell_index()] = true;
            continue_across(corners(cell), corners(neighbour));
            pending.push_back(neighbour);
          }
        }
      }

      std::vector<Position> positions;

    private:
      static DoFHandler::cell_iterator touching_child(const DoFHandler::cell_iterator &parent,
                                                      unsigned int face_index)
      {
        const DoFHandler::cell_iterator first = parent->child(0);
        for (const unsigned int face : first->face_indices())
          if (first->face_index(face) == face_index)
            return first;
        return parent->child(1);
      }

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
