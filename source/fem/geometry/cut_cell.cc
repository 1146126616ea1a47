#include "fem/geometry/cut_cell.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace mlqs::detail
{
  namespace
  {
    using Simplex = std::array<Coordinates, 4>;

    Coordinates operator-(const Coordinates &a, const Coordinates &b)
    {
      return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    }

    double dot(const Coordinates &a, const Coordinates &b)
    {
      return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    }

    /// Normal to the first `dim` vertices, and as long as the parallelogram that they span is
    /// large.
    template <int dim>
    Coordinates normal_of(const Simplex &simplex)
    {
      const Coordinates a = simplex[1] - simplex[0];
      const Coordinates b = dim == 3 ? simplex[2] - simplex[0] : Coordinates{0, 0, 1};
      return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    }

    /// Visits the quadrature points of a simplex of the cell's dimension or, given a direction that
    /// points outwards, of one less.
    template <int dim, typename Visitor>
    void visit_points(const Simplex &simplex, const Coordinates *outwards, const Visitor &visit)
    {
      Coordinates normal = normal_of<dim>(simplex);
      const double size = outwards ? std::sqrt(dot(normal, normal))
                                   : std::abs(dot(normal, simplex[dim] - simplex[0]));
      if (size == 0)
        return;
      const double scale = !outwards ? 0 : std::copysign(1 / size, dot(normal, *outwards));
      for (double &component : normal)
        component *= scale;

      const unsigned int n_edges = outwards ? dim - 1 : dim;
      std::array<Coordinates, 3> edges{};
      for (unsigned int edge = 0; edge < n_edges; ++edge)
        edges[edge] = simplex[edge + 1] - simplex[0];
      for (const QuadraturePoint &reference : simplex_rule(n_edges))
      {
        const Coordinates &unit = reference.unit;
        const auto along = [&](unsigned int d) {
          return simplex[0][d] + unit[0] * edges[0][d] + unit[1] * edges[1][d] +
                 unit[2] * edges[2][d];
        };
        visit({{along(0), along(1), along(2)}, reference.weight * size}, normal);
      }
    }

    /**
     * A simplex, clipped. Each inner vertex has a row of points: itself, and the crossings towards
     * the outer vertices. Every path that goes right and down through this table is one simplex of
     * the inner part, and every path from the second column is one of the boundary.
     */
    struct Clipped
    {
      std::array<std::array<Coordinates, 4>, 4> table;
      unsigned int n_rows = 0;
      unsigned int n_columns = 1;

      /// From the first inner vertex to the first outer one.
      Coordinates outwards{};

      /// The functions take the numbers of vertices: is_inside(a) and crossing(inner, outer).
      template <typename Inside, typename Crossing>
      Clipped(const Simplex &simplex,
              unsigned int n_vertices,
              const Inside &is_inside,
              const Crossing &crossing)
      {
        for (unsigned int a = 0; a < n_vertices; ++a)
          if (is_inside(a))
          {
            auto &row = table[n_rows++];
            row[0] = simplex[a];
            n_columns = 1;
            for (unsigned int b = 0; b < n_vertices; ++b)
              if (!is_inside(b))
              {
                if (n_rows == 1 && n_columns == 1)
                  outwards = simplex[b] - simplex[a];
                row[n_columns++] = blend(simplex[a], simplex[b], crossing(a, b));
              }
          }
      }

      template <typename Visitor>
      void for_each_path(unsigned int first_column, const Visitor &visit) const
      {
        if (n_rows == 0 || first_column >= n_columns)
          return;
        const unsigned int length = n_rows + n_columns - first_column - 2;
        for (unsigned int downs = 0; downs < 1U << length; ++downs)
        {
          unsigned int row = 0;
          unsigned int column = first_column;
          Simplex simplex{table[row][column]};
          for (unsigned int step = 0; step < length; ++step)
          {
            ++(end_of(downs, step) == 1 ? row : column);
            if (row < n_rows && column < n_columns)
              simplex[step + 1] = table[row][column];
          }
          if (row + 1 == n_rows)
            visit(simplex);
        }
      }
    };

    /// The corners of a cell that make a simplex, each one edge of the cell from the last.
    struct SimplexCorners
    {
      std::array<unsigned int, 4> corners;
      unsigned int size;
    };

    /// Clips each simplex of Kuhn's triangulation of the cell, or of one of its faces.
    template <int dim, typename Visitor>
    void for_each_clipped(const CutCell<dim> &cell,
                          std::optional<unsigned int> face,
                          const Visitor &visit)
    {
      std::array<unsigned int, 3> directions{0, 1, 2};
      SimplexCorners path{{cell.start}, dim + 1};
      if (face)
      {
        std::rotate(directions.begin() + *face / 2, directions.begin() + *face / 2 + 1,
                    directions.end());
        path = {{(cell.start & ~(1U << *face / 2)) | *face % 2 << *face / 2}, dim};
      }
      do
      {
        Simplex simplex{unit_corner(path.corners[0])};
        for (unsigned int v = 1; v < path.size; ++v)
        {
          path.corners[v] = path.corners[v - 1] ^ 1U << directions[v - 1];
          simplex[v] = unit_corner(path.corners[v]);
        }
        visit(Clipped(
                  simplex, path.size,
                  [&](unsigned int a) { return cell.is_inside(path.corners[a]); },
                  [&](unsigned int a, unsigned int b)
                  { return cell.crossing(path.corners[a], path.corners[b]); }),
              path);
      } while (std::next_permutation(directions.begin(), directions.begin() + (path.size - 1)));
    }

    /// A linear function on a segment or triangle of a face. It is positive where the cell beyond
    /// the face is inside the shape, and negative elsewhere.
    template <int dim>
    class LevelBeyond
    {
    public:
      LevelBeyond(const CutCell<dim> &beyond, unsigned int face, const SimplexCorners &path)
          : path(path)
      {
        const auto corner = [&](unsigned int v) { return path.corners[v] ^ 1U << face / 2; };
        const auto is_inside = [&](unsigned int v) { return beyond.is_inside(corner(v)); };
        // One vertex is alone on its side of the boundary, and its crossings fix the others.
        const unsigned int lone = path.size == 2 || is_inside(1) == is_inside(2) ? 0
                                  : is_inside(0) == is_inside(2)                 ? 1
                                                                                 : 2;
        for (unsigned int v = 0; v < path.size; ++v)
        {
          levels[v] = is_inside(v) ? 1 : -1;
          if (is_inside(v) != is_inside(lone))
          {
            const double crossing = beyond.crossing(corner(v), corner(lone));
            levels[v] *= is_inside(v) ? crossing / (1 - crossing) : (1 - crossing) / crossing;
          }
        }
      }

      double operator()(const Coordinates &unit) const
      {
        double level = levels[0];
        for (unsigned int v = 1; v < path.size; ++v)
        {
          const Coordinates from = unit_corner(path.corners[v - 1]);
          level +=
              (levels[v] - levels[v - 1]) * dot(unit - from, unit_corner(path.corners[v]) - from);
        }
        return level;
      }

    private:
      SimplexCorners path;
      std::array<double, 3> levels{};
    };
  } // namespace

  template <int dim>
  void CutCell<dim>::for_each_inner_point(const Visitor &visit) const
  {
    if (inside == all_corners)
    {
      for (const QuadraturePoint &point : gauss_rule(dim))
        visit(point, {});
      return;
    }
    for_each_clipped<dim>(*this, std::nullopt,
                          [&](const Clipped &clipped, const SimplexCorners &)
                          {
                            clipped.for_each_path(0, [&](const Simplex &part)
                                                  { visit_points<dim>(part, nullptr, visit); });
                          });
  }

  template <int dim>
  void CutCell<dim>::for_each_boundary_point(const Visitor &visit) const
  {
    for_each_clipped<dim>(*this, std::nullopt,
                          [&](const Clipped &clipped, const SimplexCorners &)
                          {
                            clipped.for_each_path(
                                1, [&](const Simplex &part)
                                { visit_points<dim>(part, &clipped.outwards, visit); });
                          });
  }

  template <int dim>
  void CutCell<dim>::for_each_face_point(unsigned int face,
                                         const CutCell &beyond,
                                         const Visitor &visit) const
  {
    // Two cells see the boundary cross a common edge at slightly different places, since each looks
    // a little to its own side of it. That matters only where the boundary runs along the face.
    constexpr double negligible = 10 * inset;
    const unsigned int opposite = 1U << face / 2;
    bool is_covered = true;
    for (unsigned int a = 0; a < n_corners; ++a)
      if (end_of(inside & corners_of(face), a) == 1)
      {
        is_covered &= beyond.is_inside(a ^ opposite);
        for (unsigned int b = 0; b < n_corners && is_covered; ++b)
          if (end_of(corners_of(face) & ~inside, b) == 1 && has_edge(a, b) &&
              !beyond.is_inside(b ^ opposite))
            is_covered = crossing(a, b) < beyond.crossing(a ^ opposite, b ^ opposite) + negligible;
      }
    if (is_covered)
      return;

    Coordinates outwards{};
    outwards[face / 2] = face % 2 == 1 ? 1 : -1;
    const auto visit_uncovered = [&](const Clipped &own, const SimplexCorners &path)
    {
      const LevelBeyond<dim> level(beyond, face, path);
      const auto clip_again = [&](const Simplex &part)
      {
        const Clipped uncovered(
            part, dim, [&](unsigned int a) { return level(part[a]) < 0; },
            [&](unsigned int a, unsigned int b)
            { return level(part[a]) / (level(part[a]) - level(part[b])); });
        uncovered.for_each_path(0, [&](const Simplex &piece)
                                { visit_points<dim>(piece, &outwards, visit); });
      };
      own.for_each_path(0, clip_again);
    };
    for_each_clipped<dim>(*this, face, visit_uncovered);
  }

  template struct CutCell<2>;
  template struct CutCell<3>;
} // namespace mlqs::detail
