#pragma once

#include "fem/geometry/quadrature.h"
#include "grid/grid.h"
#include "grid/line_loop.h"

#include <cstdint>

namespace mlqs::detail
{
  /// Which nodes of the mesh carry an unknown, and the Grid around those that do.
  template <int dim>
  class Constraints
  {
  public:
    /// Collective.
    Constraints(const Case::Boundary &boundary, const Quadrature<dim> &quadrature, double time);

    /// The mesh, less the sides that have no unknown.
    Grid grid;
    /// The node of the mesh that is the first of the whole grid.
    Index offset{};
    /// On all ranks.
    std::size_t n_free = 0;

    /// These take the place of a node in a Field.
    bool is_free(std::size_t place) const { return fixed_by[place] == 0; }

    bool is_fixed(std::size_t place) const { return !is_free(place) && fixed_by[place] != outside; }

    /// A bit for each side of the box that fixes the node.
    unsigned int fixing_sides(std::size_t place) const
    {
      return is_fixed(place) ? fixed_by[place] : 0;
    }

    /// Where the first node of an own line of the grid stands in a Field.
    std::size_t first_place(std::size_t line) const
    {
      return mesh.place(
          {offset[0], offset[1] + line % grid.ny, offset[2] + grid.planes.begin + line / grid.ny});
    }

    /// The index of a node in a vector over the grid, if it is free and this rank's.
    std::optional<std::size_t> index_of(const Index &node) const;

    /// Calls visit(index in the grid, place in a Field) for each free node of this rank.
    template <typename Visitor>
    void for_each_free(const Visitor &visit, unsigned int n_threads = 1) const
    {
      LineLoop(grid.n_lines(), grid.nx, n_threads, mesh.ranks)
          .for_each(
              [&](std::size_t line)
              {
                for (std::size_t i = 0, first = first_place(line); i < grid.nx; ++i)
                  if (is_free(first + i))
                    visit(line * grid.nx + i, first + i);
              });
    }

    /// The nodes around an inner line of the mesh are fixed as those around the line before are.
    bool repeats_line_before(const Index &line) const;

    /// A vector over the grid, which is zero at nodes without an unknown.
    std::vector<double> restrict_to_grid(const Field &field) const;

    /// Adds a vector over the grid to a field, for which an empty one stands for zero. Collective.
    Field extend(const double *vector, const Field &known = {}) const;

    /**
     * What u is when all unknowns are zero, or an empty field for zero. That is Boundary/Value at
     * the fixed nodes, with the mean where two sides disagree, and also at the nodes nearest to a
     * Dirichlet cut. Without the latter, the penalty of a thin cut would dominate the load and make
     * any other residual look small. Collective.
     */
    Field lift(double time) const;

    /// The lift is not zero at some free node, on some rank.
    bool lifts_free_nodes = false;

  private:
    static constexpr std::uint8_t outside = 1 << 7;

    void fix_whole_sides();
    void note_dirichlet_points(const Index &row, const Points &points);
    void make_grid();

    const Case::Boundary &boundary;
    const Mesh<dim> &mesh;
    const Interior<dim> &interior;
    /// A bit for each side that fixes the node, or `outside`.
    std::vector<std::uint8_t> fixed_by;
    /// The nodes nearest to a Dirichlet cut, by their places, each with the side that it is near.
    std::map<std::size_t, unsigned int> near_cut;
  };
} // namespace mlqs::detail
