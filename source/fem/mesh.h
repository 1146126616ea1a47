#pragma once

#include <mlqs/grid_shape.h>

#include "fem/messages.h"
#include "problem/solution.h"

#include <limits>

namespace mlqs::detail
{
  /// A logically rectangular mesh of quadrilaterals. Its nodes are numbered with x fastest.
  class Mesh
  {
  public:
    /// Throws InputError if the mapping folds the mesh or makes it overlap itself.
    explicit Mesh(const Case::Mesh &description);

    const Nodes &nodes() const { return all_nodes; }
    const GridShape &grid() const { return shape; }
    std::size_t n_nodes() const { return coordinates.size(); }
    std::size_t n_cells(unsigned int direction) const { return description.cells[direction]; }
    const Coordinates &point(std::size_t node) const { return coordinates[node]; }

    /// Where the mapping takes the grid position (i, j), which may lie between nodes.
    Coordinates mapped_point(double i, double j) const;

    /// The nodes of the cell in column i and row j, in increasing order.
    std::array<std::size_t, 4> cell_nodes(std::size_t i, std::size_t j) const
    {
      const std::size_t first = i + shape.nx * j;
      return {first, first + 1, first + shape.nx, first + shape.nx + 1};
    }

    /// The nodes on a side, in increasing order.
    std::vector<std::size_t> side_nodes(unsigned int side) const;

    /// All cells are translations of one rectangle.
    bool is_uniform() const { return !description.mapping; }

    /// The mapping reverses the orientation of every cell.
    bool is_mirrored() const { return mirrored; }

  private:
    void check_orientation();
    void check_overlap() const;

    Case::Mesh description;
    Nodes all_nodes;
    GridShape shape;
    std::vector<Coordinates> coordinates;
    bool mirrored = false;
  };

  /// The nodes that lie on no Dirichlet side. They form a grid again, and carry the unknowns.
  class FreeNodes
  {
  public:
    /// The index of a Dirichlet node.
    static constexpr unsigned int none = std::numeric_limits<unsigned int>::max();

    FreeNodes(const GridShape &all_nodes, const SideSet &natural_sides);

    const GridShape &grid() const { return shape; }
    std::size_t size() const { return shape.n_nodes(); }

    /// The position of a node of the mesh among the free ones, or `none`.
    unsigned int index(std::size_t node) const { return positions[node]; }

    template <std::size_t n>
    std::array<unsigned int, n> indices(const std::array<std::size_t, n> &nodes) const
    {
      std::array<unsigned int, n> result;
      for (std::size_t i = 0; i < n; ++i)
        result[i] = index(nodes[i]);
      return result;
    }

    /// Calls `visit(node, index)` for each free node.
    template <typename Visitor>
    void for_each(const Visitor &visit) const
    {
      for (std::size_t node = 0; node < positions.size(); ++node)
        if (positions[node] != none)
          visit(node, positions[node]);
    }

  private:
    GridShape shape;
    std::vector<unsigned int> positions;
  };
} // namespace mlqs::detail
