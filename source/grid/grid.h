#pragma once

#include <mlqs/grid_shape.h>

#include "base/ranks.h"

#include <vector>

namespace mlqs::detail
{
  /**
   * The nodes that carry unknowns: a stack of planes, each a stack of lines along x. A grid in two
   * dimensions is one plane.
   *
   * Vectors and matrices hold this rank's planes alone, x fastest, and count their lines and nodes
   * from its first plane.
   */
  struct Grid
  {
    Grid() = default;

    /// In two dimensions.
    Grid(const GridShape &plane)
        : nx(plane.nx)
        , ny(plane.ny)
    {
    }

    /// In three dimensions, of which this rank owns `planes`.
    Grid(const GridShape &plane, std::size_t nz, Range planes, const Ranks &ranks = Ranks::alone())
        : dimension(3)
        , nx(plane.nx)
        , ny(plane.ny)
        , nz(nz)
        , planes(planes)
        , ranks(&ranks)
    {
    }

    GridShape plane() const { return {nx, ny}; }
    std::size_t n_lines() const { return ny * planes.size(); }
    std::size_t n_nodes() const { return nx * n_lines(); }
    std::size_t n_global_nodes() const { return nx * ny * nz; }

    /// A node is coupled to this many, itself included.
    unsigned int stencil_size() const { return dimension == 3 ? 27 : 9; }

    /// Where the neighbour at (dx, dy, dz) stands in a stencil.
    unsigned int place(int dx, int dy, int dz = 0) const
    {
      return stencil_size() / 2 + dx + 3 * dy + 9 * dz;
    }

    unsigned int dimension = 2;
    std::size_t nx = 0;
    std::size_t ny = 0;
    std::size_t nz = 1;
    Range planes{0, 1};
    const Ranks *ranks = &Ranks::alone();
  };

  /// Finds the lines of a vector around an own line, be they on this rank or on a neighbour.
  class LineNeighbours
  {
  public:
    /// For vectors with `node_size` numbers a node. Collective.
    LineNeighbours(const Grid &grid, std::size_t node_size);

    /// Turns to this vector, and fetches the neighbours' nearest planes of it. Collective.
    void look_at(const double *vector);

    /// The line at (dy, dz) from an own line, or null if that is outside the grid.
    const double *at(std::size_t line, int dy, int dz) const;

  private:
    Grid grid;
    std::size_t line_size;
    const double *own = nullptr;
    std::unique_ptr<Halo> halo;
    std::vector<double> below;
    std::vector<double> above;
  };
} // namespace mlqs::detail
