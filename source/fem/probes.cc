#include "fem/probes.h"

#include "base/failures.h"
#include "fem/coefficients.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// A point counts as on an edge within this fraction of a cell.
    constexpr double edge_tolerance = 1e-6;

    /// A cell by column and row, and a point of the unit square that it is the image of.
    struct Location
    {
      std::array<std::size_t, 2> cell;
      Coordinates unit;
    };

    Coordinates operator-(const Coordinates &a, const Coordinates &b)
    {
      return {a[0] - b[0], a[1] - b[1]};
    }

    double cross(const Coordinates &a, const Coordinates &b)
    {
      return a[0] * b[1] - a[1] * b[0];
    }

    Coordinates blend(const Coordinates &a, const Coordinates &b, double t)
    {
      return {a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])};
    }

    /// The point of the unit square that a cell maps to the origin, if there is one.
    std::optional<Coordinates> preimage_of_origin(const std::array<Coordinates, 4> &corners)
    {
      for (unsigned int d = 0; d < 2; ++d)
      {
        const auto [low, high] =
            std::minmax({corners[0][d], corners[1][d], corners[2][d], corners[3][d]});
        if (low > 0 || high < 0)
          return std::nullopt;
      }

      constexpr unsigned int max_newton_steps = 30;
      Coordinates unit{0.5, 0.5};
      for (unsigned int step = 0; step < max_newton_steps; ++step)
      {
        const Coordinates bottom = blend(corners[0], corners[1], unit[0]);
        const Coordinates top = blend(corners[2], corners[3], unit[0]);
        const Coordinates residual = blend(bottom, top, unit[1]);
        const Coordinates along = blend(corners[1] - corners[0], corners[3] - corners[2], unit[1]);
        const Coordinates across = top - bottom;
        const double jacobian = cross(along, across);
        const Coordinates update{cross(residual, across) / jacobian,
                                 cross(along, residual) / jacobian};
        unit = unit - update;
        if (std::abs(update[0]) + std::abs(update[1]) < 1e-10)
          return std::max(std::abs(unit[0] - 0.5), std::abs(unit[1] - 0.5)) <= 0.5 + edge_tolerance
                     ? std::optional(unit)
                     : std::nullopt;
      }
      return std::nullopt;
    }

    std::optional<Location> find_in_cells(const Mesh &mesh, const Coordinates &point)
    {
      std::array<std::size_t, 2> first{0, 0};
      std::array<std::size_t, 2> last{mesh.n_cells(0) - 1, mesh.n_cells(1) - 1};
      for (unsigned int d = 0; d < 2 && mesh.is_uniform(); ++d)
      {
        const double extent = mesh.point(mesh.n_nodes() - 1)[d] - mesh.point(0)[d];
        const double fraction = std::clamp((point[d] - mesh.point(0)[d]) / extent, 0., 1.);
        const auto guess = static_cast<std::size_t>(fraction * static_cast<double>(last[d] + 1));
        first[d] = guess > 0 ? guess - 1 : 0;
        last[d] = std::min(last[d], guess + 1);
      }

      for (std::size_t j = first[1]; j <= last[1]; ++j)
        for (std::size_t i = first[0]; i <= last[0]; ++i)
        {
          const auto nodes = mesh.cell_nodes(i, j);
          const auto corner = [&](unsigned int n) { return mesh.point(nodes[n]) - point; };
          if (const auto unit = preimage_of_origin({corner(0), corner(1), corner(2), corner(3)}))
            return Location{{i, j}, *unit};
        }
      return std::nullopt;
    }

    /// Finds a point between a straight edge of the mesh and the curved side that it stands for.
    std::optional<Location>
    find_beside_side(const Mesh &mesh, unsigned int side, const Coordinates &point)
    {
      const unsigned int normal = side / 2;
      const unsigned int tangent = 1 - normal;
      const auto nodes = mesh.side_nodes(side);
      for (std::size_t k = 0; k + 1 < nodes.size(); ++k)
      {
        const Coordinates &start = mesh.point(nodes[k]);
        const Coordinates edge = mesh.point(nodes[k + 1]) - start;
        const Coordinates offset = point - start;
        const double length_squared = edge[0] * edge[0] + edge[1] * edge[1];
        const double along = (offset[0] * edge[0] + offset[1] * edge[1]) / length_squared;
        if (length_squared == 0 || std::abs(along - 0.5) > 0.5 + edge_tolerance)
          continue;

        Coordinates middle{};
        middle[normal] = static_cast<double>(side % 2 * mesh.n_cells(normal));
        middle[tangent] = static_cast<double>(k) + 0.5;
        const double bulge = std::abs(cross(edge, mesh.mapped_point(middle[0], middle[1]) - start));
        if (std::abs(cross(edge, offset)) > 1.5 * bulge + edge_tolerance * length_squared)
          continue;

        Location location{};
        location.cell[normal] = side % 2 * (mesh.n_cells(normal) - 1);
        location.cell[tangent] = k;
        location.unit[normal] = side % 2;
        location.unit[tangent] = along;
        return location;
      }
      return std::nullopt;
    }

    std::string describe_domain(const Mesh &mesh)
    {
      if (!mesh.is_uniform())
        return ", the image of the rectangle under Mesh/Mapping";
      const Coordinates &lower = mesh.point(0);
      const Coordinates &upper = mesh.point(mesh.n_nodes() - 1);
      return ": x must be from " + describe(lower[0]) + " to " + describe(upper[0]) +
             " and y from " + describe(lower[1]) + " to " + describe(upper[1]);
    }

    bool is_on(const SideSet &sides, const Mesh &mesh, const Coordinates &point)
    {
      for (unsigned int side = 0; side < 4; ++side)
        if (sides[side] && find_beside_side(mesh, side, point))
          return true;
      return false;
    }
  } // namespace

  Probe::Probe(const Case &problem, const Mesh &mesh, const Coordinates &point)
      : point(point)
      , sparsity_weight(problem.objective.sparsity_weight)
  {
    auto location = find_in_cells(mesh, point);
    for (unsigned int side = 0; side < 4 && !location; ++side)
      location = find_beside_side(mesh, side, point);
    if (!location)
      throw InputError(problem.output.probes_origin.message(
          "the probe at " + describe(point) + " is outside the domain" + describe_domain(mesh)));

    nodes = mesh.cell_nodes(location->cell[0], location->cell[1]);
    const double s = std::clamp(location->unit[0], 0., 1.);
    const double t = std::clamp(location->unit[1], 0., 1.);
    shapes = {(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t};

    const Case::Control &control = problem.control;
    if (problem.is_control && (!any(control.sides) || is_on(control.sides, mesh, point)) &&
        evaluate(control.region, point) != 0)
      bounds = bounds_at(control, point);
  }

  ProbeValue Probe::measure(const Solution &solution) const
  {
    const ControlLaw law(solution.beta, sparsity_weight);
    return {point, interpolate(solution.state),
            bounds ? law(interpolate(solution.adjoint), *bounds) : 0};
  }

  double Probe::interpolate(const std::vector<double> &field) const
  {
    double value = 0;
    for (unsigned int n = 0; n < nodes.size(); ++n)
      value += shapes[n] * field[nodes[n]];
    return value;
  }

  std::vector<Probe> place_probes(const Case &problem, const Mesh &mesh)
  {
    std::vector<Probe> probes;
    probes.reserve(problem.output.probes.size());
    for (const Coordinates &point : problem.output.probes)
      probes.emplace_back(problem, mesh, point);
    return probes;
  }
} // namespace mlqs::detail
