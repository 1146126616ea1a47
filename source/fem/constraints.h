#pragma once

#include "fem/quadrature.h"
#include "grid/grid.h"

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
    void for_each_free(const Visitor &visit) const
    {
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
        for (std::size_t i = 0, first = first_place(line); i < grid.nx; ++i)
          if (is_free(first + i))
            visit(line * grid.nx + i, first + i);
    }

    /// A vector over the grid, which is zero at nodes without an unknown.
    std::vector<double> restrict_to_grid(const Field &field) const;

    /// Adds a vector over the grid to a field, for which an empty one stands for zero. Collective.
    Field extend(const double *vector, Field field = {}) const;

    /// Boundary/Value at the fixed nodes, and zero at the others. Where two Dirichlet sides meet
    /// with different values, it is their mean.
    Field boundary_values(double time) const;

  private:
    void make_grid();

    const Case::Boundary &boundary;
    const Mesh<dim> &mesh;
    /// A bit for each side that fixes the node.
    std::vector<std::uint8_t> fixed_by;
  };
} // namespace mlqs::detail
