#pragma once

#include "base/observer.h"
#include "fem/geometry/cut_cell.h"
#include "fem/geometry/mesh.h"

#include <cmath>
#include <cstdint>

namespace mlqs::detail
{
  /**
   * The part of the mesh that Mesh/Domain keeps: which cells are whole, cut or outside.
   *
   * A cell is judged by its corners, each moved a millionth of the cell inwards. So a boundary on
   * a mesh line is met exactly, whether the condition says < or <=, and no cut is thinner than
   * that.
   */
  template <int dim>
  class Shape
  {
  public:
    using Cut = CutCell<dim>;

    /// Throws InputError if the shape is empty, and warns of features that are too thin for the
    /// mesh. Collective.
    Shape(const Mesh<dim> &mesh, Observer &observer);

    const Mesh<dim> &mesh;

    /// Otherwise all cells are whole.
    bool is_cut() const { return mesh.description.is_cut(); }

    /// The bits of CutCell::inside.
    unsigned int inside_corners(const Index &cell) const
    {
      return is_cut() ? corner_bits[mesh.place(cell)] : Cut::all_corners;
    }

    /// In order along the row. They include whole cells with the boundary on a face.
    const std::vector<Cut> &cut_cells(const Index &row) const { return cuts[row_number(row)]; }

    /// Visits the points of a cut cell on a side. Faces of the box that are wholly inside are left
    /// out, as they are like those of any other cell.
    void for_each_side_point(const Index &row,
                             const Cut &cut,
                             unsigned int side,
                             const typename Cut::Visitor &visit) const;

    /// For each node of a Field: it belongs to a cell that is not outside.
    std::vector<bool> supported_nodes() const;

    bool contains(const Coordinates &point) const
    {
      return std::abs(mesh.description.domain.unchecked(point)) > 0;
    }

    /// Where to take data for a node at which they have no value: a neighbour inside the shape if
    /// the node is outside, and else the node itself.
    Coordinates stand_in(const Index &node) const;

  private:
    class Classifier;

    std::size_t row_number(const Index &row) const
    {
      return row[1] + mesh.n_cells[1] * (row[2] - mesh.stored_planes.begin);
    }

    /// The cell beyond a face, if it is stored.
    std::optional<Index> neighbour(Index cell, unsigned int face) const;
    Cut cut_of(const Index &cell) const;
    void add_cells_along_boundary(const Index &row);
    void find_reached_sides();

    std::vector<std::uint8_t> corner_bits;
    std::vector<std::vector<Cut>> cuts;
    /// The sides of the box that the shape does more than graze, as a disc does its square.
    SideSet reached{};
  };
} // namespace mlqs::detail
