#include "fem/locate.h"

#include "base/failures.h"
#include "base/text.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// A point counts as on a face within this fraction of a cell.
    constexpr double face_tolerance = 1e-6;
    /// A cell is considered for the points up to this fraction of its size beyond it.
    constexpr double reach = 0.5;
    constexpr double infinity = std::numeric_limits<double>::infinity();

    /// The unit coordinates that a cell maps to the point, by Newton's method.
    template <int dim>
    std::optional<Coordinates>
    preimage(const Mesh<dim> &mesh, const Index &cell, const Coordinates &point)
    {
      constexpr unsigned int max_steps = 30;
      Coordinates unit{0.5, 0.5, dim == 3 ? 0.5 : 0};
      for (unsigned int step = 0; step < max_steps; ++step)
      {
        std::array<Coordinates, 3> tangents{{{}, {}, {0, 0, 1}}};
        for (unsigned int d = 0; d < dim; ++d)
          tangents[d] = mesh.point(cell, unit, d);
        Coordinates residual = mesh.point(cell, unit);
        bool arrived = true;
        for (unsigned int d = 0; d < dim; ++d)
        {
          residual[d] -= point[d];
          const double extent =
              std::abs(tangents[0][d]) + std::abs(tangents[1][d]) + std::abs(tangents[2][d]);
          arrived &= std::abs(residual[d]) <= 1e-13 * extent + 1e-15 * std::abs(point[d]);
        }
        if (arrived)
          return unit;
        for (unsigned int d = 0; d < dim; ++d)
        {
          std::array<Coordinates, 3> cramer = tangents;
          cramer[d] = residual;
          unit[d] -= determinant(cramer) / determinant(tangents);
        }
      }
      return std::nullopt;
    }

    using CellVisitor =
        std::function<void(std::size_t point, const Index &cell, const Coordinates &unit)>;

    /// Visits the cells of a block that are near each point, by halving the block.
    template <int dim>
    void search(const Mesh<dim> &mesh,
                const std::array<Range, 3> &block,
                const std::vector<Coordinates> &points,
                std::vector<std::size_t> candidates,
                const CellVisitor &visit)
    {
      // Without a mapping, the corners of the block bound it.
      const auto stride = [&](unsigned int d) { return mesh.is_mapped() ? 1 : block[d].size(); };
      Coordinates low{infinity, infinity, infinity};
      Coordinates high{-infinity, -infinity, -infinity};
      for (std::size_t k = block[2].begin; k < block[2].end + (dim - 2); k += stride(2))
        for (std::size_t j = block[1].begin; j <= block[1].end; j += stride(1))
          for (std::size_t i = block[0].begin; i <= block[0].end; i += stride(0))
          {
            const Coordinates node = mesh.point(Index{i, j, k});
            for (unsigned int d = 0; d < dim; ++d)
            {
              low[d] = std::min(low[d], node[d]);
              high[d] = std::max(high[d], node[d]);
            }
          }

      const auto longest = static_cast<std::size_t>(
          std::max_element(block.begin(), block.end(),
                           [](Range a, Range b) { return a.size() < b.size(); }) -
          block.begin());
      const auto is_far = [&](std::size_t index)
      {
        for (unsigned int d = 0; d < dim; ++d)
          if (std::max(low[d] - points[index][d], points[index][d] - high[d]) >
              reach * (high[d] - low[d]) / static_cast<double>(block[longest].size()))
            return true;
        return false;
      };
      candidates.erase(std::remove_if(candidates.begin(), candidates.end(), is_far),
                       candidates.end());

      if (block[longest].size() > 1)
        for (unsigned int half = 0; half < 2 && !candidates.empty(); ++half)
        {
          std::array<Range, 3> part = block;
          part[longest] = block[longest].part(half, 2);
          search(mesh, part, points, candidates, visit);
        }
      else
        for (const std::size_t index : candidates)
        {
          const Index cell{block[0].begin, block[1].begin, block[2].begin};
          if (const auto unit = preimage(mesh, cell, points[index]))
            visit(index, cell, *unit);
        }
    }

    template <int dim>
    void for_each_cell_near(const Mesh<dim> &mesh,
                            const std::vector<Coordinates> &points,
                            const CellVisitor &visit)
    {
      std::vector<std::size_t> all(points.size());
      std::iota(all.begin(), all.end(), 0);
      if (!points.empty() && !mesh.own_layers.empty())
        search(mesh, {Range{0, mesh.n_cells[0]}, Range{0, mesh.n_cells[1]}, mesh.own_layers},
               points, all, visit);
    }

    /// How far the unit coordinates lie beyond a face of the cell, or less than zero.
    double beyond(const Coordinates &unit, unsigned int side)
    {
      return side % 2 == 1 ? unit[side / 2] - 1 : -unit[side / 2];
    }

    /// How far a curved side may lie from the face of a cell, in unit coordinates.
    template <int dim>
    double slack_of(const Mesh<dim> &mesh, const Index &cell, unsigned int side)
    {
      if (!mesh.description.mapping)
        return face_tolerance;
      Coordinates middle{};
      for (unsigned int d = 0; d < dim; ++d)
        middle[d] =
            blend(mesh.axes[d][cell[d]], mesh.axes[d][cell[d] + 1], d == side / 2 ? side % 2 : 0.5);
      Coordinates on_side{};
      for (unsigned int d = 0; d < dim; ++d)
        on_side[d] = (*mesh.description.mapping)[d].unchecked(middle);
      const auto unit = preimage(mesh, cell, on_side);
      return face_tolerance + (unit ? 1.5 * std::abs(beyond(*unit, side)) : 0);
    }

    /// Those corners of a small box around the point that are inside the shape. The box allows
    /// for coordinates that were rounded.
    template <int dim>
    std::vector<Coordinates>
    inside_around(const Shape<dim> &shape, const Index &cell, const Coordinates &unit)
    {
      constexpr double half_width = 0.02;
      std::vector<Coordinates> inside;
      for (unsigned int corner = 0; corner < shape.mesh.n_corners; ++corner)
      {
        Coordinates moved = unit;
        for (unsigned int d = 0; d < dim; ++d)
          moved[d] += end_of(corner, d) == 1 ? half_width : -half_width;
        if (const Coordinates point = shape.mesh.point(cell, moved); shape.contains(point))
          inside.push_back(point);
      }
      return inside;
    }

    template <int dim>
    std::string describe_domain(const Mesh<dim> &mesh)
    {
      if (mesh.description.is_cut())
        return ", the part of the mesh where Mesh/Domain (" +
               mesh.description.domain.origin().location + ") is not zero";
      const unsigned int n_axes = mesh.description.n_axes();
      if (mesh.description.mapping)
        return std::string(", the image of the ") +
               std::array{"interval", "rectangle", "box"}[n_axes - 1] + " under Mesh/Mapping";
      std::string text = ": x must be";
      for (unsigned int d = 0; d < n_axes; ++d)
        text += (d == 0 ? "" : (d + 1 < dim ? ", " : " and ") + std::string(1, "xyz"[d])) +
                " from " + to_text(mesh.axes[d].front(), 6) + " to " +
                to_text(mesh.axes[d].back(), 6);
      return text;
    }
  } // namespace

  template <int dim>
  std::vector<Location> locate(const Quadrature<dim> &quadrature,
                               const std::vector<Coordinates> &points,
                               const PointName &name)
  {
    const Mesh<dim> &mesh = quadrature.mesh;
    struct Candidate
    {
      /// How far the point lies outside the cell.
      double distance = infinity;
      Location location{};
    };
    std::vector<Candidate> best(points.size());
    const auto consider = [&](std::size_t index, const Index &cell, const Coordinates &unit)
    {
      Candidate candidate{0, {cell, unit, {}, points[index]}};
      if (const Shape<dim> &shape = quadrature.shape; shape.is_cut())
      {
        const std::vector<Coordinates> inside = inside_around(shape, cell, unit);
        const bool is_outside = !shape.contains(points[index]);
        if (shape.inside_corners(cell) == 0 || (inside.empty() && is_outside))
          return;
        if (is_outside)
          candidate.location.data_point = inside[0];
        candidate.location.sides[cut_side] = inside.size() < mesh.n_corners;
      }
      for (unsigned int side = 0; side < 2 * dim; ++side)
      {
        const double slack = mesh.touches(cell, side) ? slack_of(mesh, cell, side) : reach;
        if (beyond(unit, side) > slack)
          return;
        candidate.distance = std::max(candidate.distance, beyond(unit, side));
        candidate.location.sides[side] = mesh.touches(cell, side) && beyond(unit, side) >= -slack;
        candidate.location.unit[side / 2] = std::clamp(unit[side / 2], 0., 1.);
      }
      if (candidate.distance < best[index].distance)
        best[index] = candidate;
    };
    for_each_cell_near(mesh, points, consider);

    std::vector<Location> locations(points.size());
    const std::vector<Candidate> of_all = gather_all(mesh.ranks, best);
    for (std::size_t index = 0; index < points.size(); ++index)
    {
      Candidate nearest;
      for (std::size_t k = index; k < of_all.size(); k += points.size())
        nearest = of_all[k].distance < nearest.distance ? of_all[k] : nearest;
      if (nearest.distance == infinity)
      {
        const auto [origin, what] = name(index);
        throw InputError(origin.message(what + " at " +
                                        point_text(points[index], mesh.description.n_axes()) +
                                        " is outside the domain" + describe_domain(mesh)));
      }
      locations[index] = nearest.location;
    }
    return locations;
  }

  template <int dim>
  void check_overlap(const Mesh<dim> &mesh)
  {
    // Without a fold, an overlap reaches the boundary. Samples of it keep the cost down.
    constexpr std::size_t n_intervals = dim == 2 ? 32 : 12;
    std::vector<Index> cells;
    std::vector<Coordinates> centres;
    for (std::size_t k = 0; k <= (dim == 3 ? n_intervals : 0) && mesh.description.mapping; ++k)
      for (std::size_t j = 0; j <= n_intervals; ++j)
        for (std::size_t i = 0; i <= n_intervals; ++i)
        {
          Index cell{i, j, k};
          bool on_boundary = false;
          for (unsigned int d = 0; d < dim; ++d)
          {
            on_boundary |= cell[d] % n_intervals == 0;
            cell[d] = (mesh.n_cells[d] - 1) * cell[d] / n_intervals;
          }
          if (on_boundary && mesh.own_layers.contains(cell[2]))
          {
            cells.push_back(cell);
            centres.push_back(mesh.point(cell, {0.5, 0.5, 0.5}));
          }
        }
    cells = gather_all(mesh.ranks, cells);
    centres = gather_all(mesh.ranks, centres);

    // Only round-off is allowed for: a thin layer of cells lies very close to its neighbours.
    const auto check = [&](std::size_t index, const Index &cell, const Coordinates &unit)
    {
      for (unsigned int side = 0; side < 2 * dim; ++side)
        if (cell == cells[index] || beyond(unit, side) > 1e-12)
          return;
      throw InputError((*mesh.description.mapping)[0].origin().message(
          "the mapping folds the mesh onto itself: it covers " +
          point_text(centres[index], mesh.description.n_axes()) +
          " more than once. The mapping must be one-to-one"));
    };
    for_each_cell_near(mesh, centres, check);
  }

  template std::vector<Location>
  locate(const Quadrature<2> &, const std::vector<Coordinates> &, const PointName &);
  template std::vector<Location>
  locate(const Quadrature<3> &, const std::vector<Coordinates> &, const PointName &);
  template void check_overlap(const Mesh<2> &);
  template void check_overlap(const Mesh<3> &);
} // namespace mlqs::detail
