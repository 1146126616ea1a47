#pragma once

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

    /// Throws InputError if the shape is empty. Collective.
    explicit Shape(const Mesh<dim> &mesh);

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

    /// The middle of the box, or if that is outside, a point inside that is near it. Collective.
    Coordinates central_point() const;

    /// For a node of a Field.
    bool contains_node(std::size_t place) const { return !is_cut() || inner_nodes[place]; }

    /// The shape does more than graze this side of the box.
    bool reaches(unsigned int side) const { return !is_cut() || reached[side]; }

    /// A place where the nodes and the centres of the cells show a part or a gap that is too thin.
    std::optional<Coordinates> thin_feature;
    /// The formula is positive in some cells and negative in others.
    bool changes_sign = false;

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

    std::vector<bool> inner_nodes;
    std::vector<std::uint8_t> corner_bits;
    std::vector<std::vector<Cut>> cuts;
    /// The sides of the box that the shape does more than graze, as a disc does its square.
    SideSet reached{};
  };
} // namespace mlqs::detail
