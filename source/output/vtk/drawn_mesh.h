#pragma once

#include "problem/case.h"
#include "problem/solution.h"

#include <cstdint>

namespace mlqs::detail
{
  /**
   * This rank's cells as a viewer shows them. Where Mesh/Domain cuts a cell, triangles or
   * tetrahedra fill the part that is left, and nothing stands outside. In three dimensions, a whole
   * cell beside a cut one is split at its centre, so that their faces match.
   *
   * The points are the nodes that are kept, in their order, and then the others. The cells
   * are the whole ones, the simplices, and the pyramids.
   */
  class DrawnMesh
  {
  public:
    /// A point on the cut or at a centre, in the cell whose lowest corner is the node `cell`.
    struct CutPoint
    {
      std::size_t cell;
      /// Its place in the unit square or cube.
      Coordinates unit;
      /// The nearest node inside the shape.
      std::size_t inner_node;
    };

    /// Keeps a reference to the nodes.
    DrawnMesh(const Case &problem, const Nodes &nodes);

    std::size_t n_kept_nodes() const
    {
      return is_cut ? kept_nodes.size() : dimension == 1 ? nodes.axes[0].size() : nodes.size();
    }
    std::size_t n_points() const { return n_kept_nodes() + cut_points.size(); }
    std::size_t n_whole_cells() const { return is_cut ? whole_cells.size() : n_box_cells(); }
    std::size_t n_simplices() const { return simplices.size() / (dimension + 1); }
    std::size_t n_pyramids() const { return pyramids.size() / 5; }
    std::size_t n_drawn_cells() const { return n_whole_cells() + n_simplices() + n_pyramids(); }
    unsigned int n_corners() const { return 1U << dimension; }

    std::size_t node_of(std::size_t point) const { return is_cut ? kept_nodes[point] : point; }
    Coordinates position(std::size_t point) const;

    /// The lowest node of the mesh's cell that a drawn cell lies in.
    std::size_t origin_of(std::size_t cell) const;

    /// The value of a field at a point on the cut.
    double interpolate(const std::vector<double> &field, const CutPoint &point) const;

    /// Writes the points of these whole cells, in VTK's order and with positive volume.
    template <typename Index>
    void list_corners(Range cells, Index *points) const;

    /// Single precision would visibly move a point, as in map coordinates, or flatten a sliver.
    bool needs_double_precision() const;

    /// Of a strip, the first line of nodes is drawn, on the x axis.
    const unsigned int dimension;
    const Nodes &nodes;
    std::vector<CutPoint> cut_points;
    /// The points of each simplex, with positive volume.
    std::vector<std::size_t> simplices;
    /// The same for each pyramid, with the apex last.
    std::vector<std::size_t> pyramids;

  private:
    class Cutter;

    /// The cells of this rank's part of the box along each axis. One along z in two dimensions.
    std::size_t n_cells(unsigned int direction) const;
    std::size_t n_box_cells() const { return n_cells(0) * n_cells(1) * n_cells(2); }
    std::size_t first_node(std::size_t cell) const;
    Coordinates position(std::size_t cell, const Coordinates &unit) const;
    double shape_value(unsigned int corner, const Coordinates &unit) const;

    bool is_cut;
    /// From a cell's lowest node to each corner, x fastest.
    std::array<std::size_t, 8> corner_offsets{};
    /// The same in VTK's order.
    std::array<std::size_t, 8> vtk_offsets{};
    std::vector<std::size_t> kept_nodes;
    std::vector<std::size_t> point_of_node;
    /// By their lowest nodes.
    std::vector<std::size_t> whole_cells;
    std::vector<std::size_t> cells_of_simplices;
    std::vector<std::size_t> cells_of_pyramids;
  };

  template <typename Index>
  void DrawnMesh::list_corners(Range cells, Index *points) const
  {
    for (std::size_t cell = cells.begin, node = 0, row_end = 0; cell < cells.end; ++cell, ++node)
    {
      if (is_cut)
        node = whole_cells[cell];
      else if (cell >= row_end)
      {
        node = first_node(cell);
        row_end = cell - cell % n_cells(0) + n_cells(0);
      }
      for (unsigned int k = 0; k < n_corners(); ++k)
        *points++ = static_cast<Index>(is_cut ? point_of_node[node + vtk_offsets[k]]
                                              : node + vtk_offsets[k]);
    }
  }
} // namespace mlqs::detail
