#pragma once

#include "base/ranks.h"
#include "base/text.h"
#include "fem/geometry/reference_cell.h"
#include "problem/case.h"
#include "problem/solution.h"

#include <algorithm>

namespace mlqs::detail
{
  /// A node or a cell of the whole mesh, by its position along x, y and z. A cell has the index of
  /// its lowest corner, and a row of cells or a line of nodes, both along x, that of its first.
  using Index = std::array<std::size_t, 3>;

  inline Index corner_of(const Index &cell, unsigned int corner)
  {
    return {cell[0] + end_of(corner, 0), cell[1] + end_of(corner, 1), cell[2] + end_of(corner, 2)};
  }

  template <int dim>
  constexpr unsigned int stencil_size = dim == 3 ? 27 : 9;

  /// The node at one of the places of a stencil. An index of -1 wraps round.
  template <int dim>
  Index around(const Index &node, unsigned int place)
  {
    return {node[0] + place % 3 - 1, node[1] + place / 3 % 3 - 1,
            dim == 3 ? node[2] + place / 9 - 1 : 0};
  }

  /// A value for each node that a Mesh stores.
  using Field = std::vector<double>;

  /**
   * A box of cells, whose nodes Mesh/Lines and a mapping may move. The ranks share out its planes
   * of nodes. In two dimensions it is one plane of nodes and one layer of cells.
   */
  template <int dim>
  class Mesh
  {
  public:
    static constexpr unsigned int n_corners = 1 << dim;

    /// Throws InputError if the mapping folds a cell. Collective.
    Mesh(const Case::Mesh &description, const Ranks &ranks, unsigned int n_threads);

    const Case::Mesh &description;
    const Ranks &ranks;
    const unsigned int n_threads;

    Index n_cells{1, 1, 1};
    Index n_nodes{1, 1, 1};
    Range own_planes;
    /// The layers of cells above the own planes, which count in this rank's sums.
    Range own_layers;
    /// The layers of cells that touch an own plane.
    Range layers;
    /// The planes of a Field: the own ones, and two more on each side.
    Range stored_planes;

    /// The mesh lines before the mapping.
    std::array<std::vector<double>, 3> axes;
    /// The coordinates after it. Empty if the cells are equal.
    std::array<Field, 3> mapped;
    /// -1 if the mapping mirrors the mesh.
    double orientation = 1;

    bool is_mapped() const { return description.is_mapped(); }
    std::size_t plane_size() const { return n_nodes[0] * n_nodes[1]; }
    std::size_t field_size() const { return plane_size() * stored_planes.size(); }

    Field zero_field() const;

    /// The layers of cells between the stored planes.
    Range stored_layers() const
    {
      return {stored_planes.begin, stored_planes.end - (stored_planes.empty() ? 0 : dim - 2)};
    }

    /// The rows of cells in the own layers, numbered from zero.
    std::size_t n_own_rows() const { return n_cells[1] * own_layers.size(); }
    Index own_row(std::size_t number) const
    {
      return {0, number % n_cells[1], own_layers.begin + number / n_cells[1]};
    }

    /// The mean, before the mapping.
    double cell_length(unsigned int d) const
    {
      return (axes[d].back() - axes[d].front()) / static_cast<double>(n_cells[d]);
    }

    /// Where a node stands in a Field.
    std::size_t place(const Index &node) const
    {
      return node[0] + n_nodes[0] * (node[1] + n_nodes[1] * (node[2] - stored_planes.begin));
    }

    Index node_at(std::size_t place) const
    {
      return {place % n_nodes[0], place / n_nodes[0] % n_nodes[1],
              stored_planes.begin + place / plane_size()};
    }

    /// Where the nodes of some planes stand in a Field.
    Range places(Range planes) const
    {
      return planes.empty() ? Range{}
                            : Range{place({0, 0, planes.begin}), place({0, 0, planes.end})};
    }

    bool is_stored(const Index &node) const
    {
      return node[0] < n_nodes[0] && node[1] < n_nodes[1] && stored_planes.contains(node[2]);
    }

    /// The stored cell that has the node as this corner.
    std::optional<Index> cell_at(const Index &node, unsigned int corner) const
    {
      const Index cell{node[0] - end_of(corner, 0), node[1] - end_of(corner, 1),
                       node[2] - end_of(corner, 2)};
      return cell[0] < n_cells[0] && cell[1] < n_cells[1] && stored_layers().contains(cell[2])
                 ? std::optional(cell)
                 : std::nullopt;
    }

    bool touches(const Index &cell, unsigned int side) const
    {
      return cell[side / 2] == side % 2 * (n_cells[side / 2] - 1);
    }

    /// A point of a cell, or the derivative of its position by a unit coordinate.
    Coordinates point(const Index &cell,
                      const Coordinates &unit,
                      unsigned int derivative = no_derivative) const;
    Coordinates point(const Index &node) const;

    /// The size of the body across the mesh, by which all integrals are weighted: the circumference
    /// at this x if it is axisymmetric, and over the height of a strip.
    double depth(double x) const;

    /// The size that a cell would have with the Jacobian and the depth of this point.
    double volume_factor(const Index &cell, const Coordinates &unit) const;

    /// The formula at the nodes, or at one point of each cell, in the place of its lowest corner.
    /// A value that is not finite is no error.
    Field sample(const Formula &formula,
                 double time = 0,
                 const std::optional<Coordinates> &unit = {}) const;

    /// Fetches the neighbours' planes next to the own ones. Collective.
    void exchange(Field &field) const;

    /// The nodes of the own layers.
    Nodes output_nodes() const;

  private:
    void apply_mapping();
    void check_orientation();
    void check_radii();
  };

  /// The items of all ranks, one rank after another. Collective.
  template <typename Item>
  std::vector<Item> gather_all(const Ranks &ranks, const std::vector<Item> &own)
  {
    std::string bytes(own.size() * sizeof(Item), 0);
    std::copy_n(reinterpret_cast<const char *>(own.data()), bytes.size(), bytes.data());
    bytes = join(ranks.gather(bytes), "");
    std::vector<Item> all(bytes.size() / sizeof(Item));
    std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char *>(all.data()));
    return all;
  }

  inline double determinant(const std::array<Coordinates, 3> &a)
  {
    return a[0][0] * (a[1][1] * a[2][2] - a[1][2] * a[2][1]) -
           a[0][1] * (a[1][0] * a[2][2] - a[1][2] * a[2][0]) +
           a[0][2] * (a[1][0] * a[2][1] - a[1][1] * a[2][0]);
  }
} // namespace mlqs::detail
