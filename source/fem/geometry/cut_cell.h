#pragma once

#include "fem/geometry/reference_cell.h"

#include <functional>

namespace mlqs::detail
{
  /**
   * A cell that the boundary of the shape passes through or runs along, in unit coordinates.
   *
   * The cell is divided into two triangles or six tetrahedra around one diagonal (Kuhn's
   * triangulation), and the boundary is flat between the points where it crosses their edges.
   */
  template <int dim>
  struct CutCell
  {
    static constexpr unsigned int n_corners = 1 << dim;
    static constexpr unsigned int all_corners = (1U << n_corners) - 1;

    /// Along its row.
    std::size_t position = 0;
    /// A bit for each corner that is inside the shape.
    unsigned int inside = 0;
    /// The corner at which the diagonal starts.
    unsigned int start = 0;

    bool is_inside(unsigned int corner) const { return (inside >> corner & 1) != 0; }

    /// The two corners are joined by an edge of the triangulation.
    bool has_edge(unsigned int a, unsigned int b) const
    {
      const unsigned int common = (a ^ start) & (b ^ start);
      return common == (a ^ start) || common == (b ^ start);
    }

    /// How far from its inner to its outer corner the boundary crosses an edge, from 0 to 1.
    double &crossing(unsigned int a, unsigned int b) { return crossings[edge_number(a, b)]; }
    double crossing(unsigned int a, unsigned int b) const { return crossings[edge_number(a, b)]; }

    /// The bits of the corners on a face.
    static constexpr unsigned int corners_of(unsigned int face)
    {
      unsigned int corners = 0;
      for (unsigned int corner = 0; corner < n_corners; ++corner)
        corners |= (end_of(corner, face / 2) == face % 2 ? 1U : 0U) << corner;
      return corners;
    }

    /// On a surface it gets the outward unit normal too.
    using Visitor = std::function<void(const QuadraturePoint &, const Coordinates &normal)>;

    void for_each_inner_point(const Visitor &visit) const;
    void for_each_boundary_point(const Visitor &visit) const;

    /// On the part of a face that is inside for this cell, and not for the one beyond it.
    void for_each_face_point(unsigned int face, const CutCell &beyond, const Visitor &visit) const;

    std::array<double, n_corners *(n_corners - 1) / 2> crossings{};

  private:
    static unsigned int edge_number(unsigned int a, unsigned int b)
    {
      return a > b ? a * (a - 1) / 2 + b : edge_number(b, a);
    }
  };

  inline Coordinates unit_corner(unsigned int corner)
  {
    return {1. * end_of(corner, 0), 1. * end_of(corner, 1), 1. * end_of(corner, 2)};
  }

  /// The fraction of a cell by which its corners are moved inwards, to be judged.
  constexpr double inset = 1e-6;

  inline Coordinates inset_corner(unsigned int corner)
  {
    return blend(unit_corner(corner), {0.5, 0.5, 0.5}, 2 * inset);
  }
} // namespace mlqs::detail
