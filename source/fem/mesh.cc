#include "fem/mesh.h"

#include "base/failures.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// Twice the area of the triangle, positive if its corners run anticlockwise.
    double signed_area(const Coordinates &a, const Coordinates &b, const Coordinates &c)
    {
      return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    }

    /// The Jacobian determinant of a cell at its corners. It is affine, so they bound it.
    std::array<double, 4> corner_jacobians(const Mesh &mesh, std::size_t i, std::size_t j)
    {
      const auto nodes = mesh.cell_nodes(i, j);
      const auto area = [&](unsigned int a, unsigned int b, unsigned int c)
      { return signed_area(mesh.point(nodes[a]), mesh.point(nodes[b]), mesh.point(nodes[c])); };
      return {area(0, 1, 2), area(1, 3, 0), area(2, 0, 3), area(3, 2, 1)};
    }

    double sum(const std::array<double, 4> &terms)
    {
      return terms[0] + terms[1] + terms[2] + terms[3];
    }

    /// How often the boundary winds around a point, which is the number of cells that cover it.
    int times_covered(const Mesh &mesh, const Coordinates &point)
    {
      constexpr std::array<int, 4> anticlockwise{-1, 1, 1, -1};
      int winding = 0;
      for (unsigned int side = 0; side < 4; ++side)
      {
        const auto nodes = mesh.side_nodes(side);
        for (std::size_t k = 0; k + 1 < nodes.size(); ++k)
        {
          const Coordinates &from = mesh.point(nodes[k]);
          const Coordinates &to = mesh.point(nodes[k + 1]);
          const int upwards = int{to[1] > point[1]} - int{from[1] > point[1]};
          if (upwards * signed_area(from, to, point) > 0)
            winding += upwards * anticlockwise[side];
        }
      }
      return std::abs(winding);
    }

    Coordinates cell_centre(const Mesh &mesh, std::size_t i, std::size_t j)
    {
      Coordinates centre{};
      for (const std::size_t node : mesh.cell_nodes(i, j))
        centre = {centre[0] + mesh.point(node)[0] / 4, centre[1] + mesh.point(node)[1] / 4};
      return centre;
    }
  } // namespace

  Mesh::Mesh(const Case::Mesh &description)
      : description(description)
  {
    shape = {n_cells(0) + 1, n_cells(1) + 1};
    coordinates.reserve(shape.n_nodes());
    for (unsigned int j = 0; j <= description.cells[1]; ++j)
      for (unsigned int i = 0; i <= description.cells[0]; ++i)
        coordinates.push_back(mapped_point(i, j));

    for (unsigned int d = 0; d < 2; ++d)
      for (unsigned int i = 0; i <= description.cells[d]; ++i)
        all_nodes.axes[d].push_back(coordinates[d == 0 ? i : i * shape.nx][d]);
    all_nodes.axes[2] = {0};
    if (!is_uniform())
    {
      all_nodes.mapped = coordinates;
      check_orientation();
      check_overlap();
    }
  }

  Coordinates Mesh::mapped_point(double i, double j) const
  {
    const auto coordinate = [this](unsigned int d, double position)
    {
      // This form meets both corners exactly.
      const double t = position / description.cells[d];
      return (1 - t) * description.lower_corner[d] + t * description.upper_corner[d];
    };
    const double x = coordinate(0, i);
    const double y = coordinate(1, j);
    if (is_uniform())
      return {x, y};
    return {(*description.mapping)[0](x, y), (*description.mapping)[1](x, y)};
  }

  std::vector<std::size_t> Mesh::side_nodes(unsigned int side) const
  {
    const auto [nx, ny] = shape;
    const bool vertical = side < 2;
    const std::array<std::size_t, 4> first{0, nx - 1, 0, nx * (ny - 1)};
    std::vector<std::size_t> nodes(vertical ? ny : nx);
    for (std::size_t k = 0; k < nodes.size(); ++k)
      nodes[k] = first[side] + k * (vertical ? nx : 1);
    return nodes;
  }

  void Mesh::check_orientation()
  {
    double total = 0;
    for (std::size_t j = 0; j < n_cells(1); ++j)
      for (std::size_t i = 0; i < n_cells(0); ++i)
        total += sum(corner_jacobians(*this, i, j));
    mirrored = total < 0;

    const double sign = mirrored ? -1 : 1;
    for (std::size_t j = 0; j < n_cells(1); ++j)
      for (std::size_t i = 0; i < n_cells(0); ++i)
      {
        const auto jacobians = corner_jacobians(*this, i, j);
        const double area = sign * sum(jacobians);
        // An edge may shrink to a point, as at the tip of a sector.
        const auto inverted = [&](double jacobian) { return sign * jacobian < -1e-10 * area; };
        if (!std::isnormal(area) || std::any_of(jacobians.begin(), jacobians.end(), inverted))
          throw InputError((*description.mapping)[0].origin().message(
              "the mapping folds the mesh: the cell at " + describe(cell_centre(*this, i, j)) +
              " is flat, not convex or turned over. The mapping must be one-to-one, and the "
              "cells fine enough to follow it"));
      }
  }

  void Mesh::check_overlap() const
  {
    const auto check = [this](std::size_t i, std::size_t j)
    {
      const Coordinates centre = cell_centre(*this, i, j);
      if (times_covered(*this, centre) > 1)
        throw InputError((*description.mapping)[0].origin().message(
            "the mapping folds the mesh onto itself: it covers " + describe(centre) +
            " more than once. The mapping must be one-to-one"));
    };

    // Without a fold, an overlap reaches the boundary. Samples of it keep the cost linear.
    constexpr std::size_t n_samples = 32;
    const std::size_t last_i = n_cells(0) - 1;
    const std::size_t last_j = n_cells(1) - 1;
    for (std::size_t k = 0; k <= n_samples; ++k)
    {
      check(last_i * k / n_samples, 0);
      check(last_i * k / n_samples, last_j);
      check(0, last_j * k / n_samples);
      check(last_i, last_j * k / n_samples);
    }
  }

  FreeNodes::FreeNodes(const GridShape &all_nodes, const SideSet &natural_sides)
      : positions(all_nodes.n_nodes(), none)
  {
    const auto fixed = [&](unsigned int side) { return natural_sides[side] ? 0U : 1U; };
    shape = {all_nodes.nx - fixed(0) - fixed(1), all_nodes.ny - fixed(2) - fixed(3)};
    unsigned int next = 0;
    for (std::size_t j = 0; j < shape.ny; ++j)
      for (std::size_t i = 0; i < shape.nx; ++i)
        positions[i + fixed(0) + all_nodes.nx * (j + fixed(2))] = next++;
  }
} // namespace mlqs::detail
