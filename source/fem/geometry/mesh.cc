#include "fem/geometry/mesh.h"

#include "base/failures.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "problem/mesh_lines.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// The Jacobian determinant at each corner of a cell. In two dimensions they bound it.
    template <int dim>
    std::array<double, 1 << dim> corner_determinants(const Mesh<dim> &mesh, const Index &cell)
    {
      std::array<Coordinates, 1 << dim> corners;
      for (unsigned int corner = 0; corner < corners.size(); ++corner)
        corners[corner] = mesh.point(corner_of(cell, corner));
      std::array<double, 1 << dim> determinants;
      for (unsigned int corner = 0; corner < corners.size(); ++corner)
      {
        std::array<Coordinates, 3> edges{{{}, {}, {0, 0, 1}}};
        for (unsigned int d = 0; d < dim; ++d)
          for (unsigned int e = 0; e < dim; ++e)
            edges[d][e] = corners[corner | 1U << d][e] - corners[corner & ~(1U << d)][e];
        determinants[corner] = determinant(edges);
      }
      return determinants;
    }
  } // namespace

  template <int dim>
  Mesh<dim>::Mesh(const Case::Mesh &description, const Ranks &ranks, unsigned int n_threads)
      : description(description)
      , ranks(ranks)
      , n_threads(n_threads)
      , axes{{{}, {}, {0.}}}
  {
    for (unsigned int d = 0; d < dim; ++d)
    {
      n_cells[d] = description.cells[d];
      n_nodes[d] = n_cells[d] + 1;
      axes[d] = mesh_lines(description, d);
    }

    own_planes = ranks.share(n_nodes[2]);
    if (const auto [begin, end] = own_planes; end > begin)
    {
      own_layers = {begin, std::min(end, n_cells[2])};
      layers = {begin - std::min<std::size_t>(begin, 1), own_layers.end};
      stored_planes = {begin - std::min<std::size_t>(begin, 2), std::min(end + 2, n_nodes[2])};
    }
    if (description.mapping)
    {
      apply_mapping();
      check_orientation();
      if (description.is_axisymmetric)
        check_radii();
    }
    else if (is_mapped())
      for (unsigned int d = 0; d < dim; ++d)
      {
        mapped[d] = zero_field();
        for (std::size_t at = 0; at < field_size(); ++at)
          mapped[d][at] = axes[d][node_at(at)[d]];
      }
  }

  template <int dim>
  Field Mesh<dim>::zero_field() const
  {
    return zeros(field_size(), n_threads);
  }

  template <int dim>
  void Mesh<dim>::apply_mapping()
  {
    std::array<Field, 3> moved;
    for (unsigned int d = 0; d < dim; ++d)
    {
      const Formula &formula = (*description.mapping)[d];
      moved[d] = sample(formula);
      for (std::size_t at = 0; at < field_size(); ++at)
        if (!std::isfinite(moved[d][at]))
          formula.fail_at(point(node_at(at)));
    }
    mapped = std::move(moved);
  }

  template <int dim>
  void Mesh<dim>::check_orientation()
  {
    // For each row: its volume, and its first bad cell for a mirrored mesh and for an upright one.
    struct Row
    {
      double volume = 0;
      std::array<std::optional<Index>, 2> bad;
    };
    std::vector<Row> rows(n_own_rows());
    const auto examine = [&](Range part)
    {
      for (std::size_t number = part.begin; number < part.end; ++number)
        for (Index cell = own_row(number); cell[0] < n_cells[0]; ++cell[0])
        {
          const auto at_corners = corner_determinants(*this, cell);
          const auto [least, most] = std::minmax_element(at_corners.begin(), at_corners.end());
          const double volume = std::accumulate(at_corners.begin(), at_corners.end(), 0.);
          Row &row = rows[number];
          row.volume += volume;
          // An edge may shrink to a point, as at the tip of a sector.
          if (!row.bad[0] && (!std::isnormal(volume) || *most > -1e-10 * volume))
            row.bad[0] = cell;
          if (!row.bad[1] && (!std::isnormal(volume) || *least < -1e-10 * volume))
            row.bad[1] = cell;
        }
    };
    for_each_part({0, rows.size()}, n_threads, examine);

    double total = 0;
    for (const Row &row : rows)
      total += row.volume;
    orientation = ranks.total(total) < 0 ? -1 : 1;
    for (const Row &row : rows)
      if (const std::optional<Index> &cell = row.bad[orientation > 0])
        throw InputError((*description.mapping)[0].origin().message(
            "the mapping folds the mesh: the cell at " +
            point_text(point(*cell, {0.5, 0.5, 0.5}), description.n_axes()) +
            " is flat, not convex or turned over. The mapping must be one-to-one, and the "
            "cells fine enough to follow it"));
  }

  template <int dim>
  void Mesh<dim>::check_radii()
  {
    Field &radii = mapped[0];
    const auto [least, most] = std::minmax_element(radii.begin(), radii.end());
    const double rounding = radius_rounding * std::abs(*most);
    if (*least < -rounding)
      throw InputError(description.axisymmetric_origin.message(
          "x is the radius and cannot be negative, but Mesh/Mapping takes a node to " +
          point_text(point(node_at(least - radii.begin())), description.n_axes())));
    for (double &radius : radii)
      radius = radius <= rounding ? 0 : radius;
  }

  template <int dim>
  double Mesh<dim>::depth(double x) const
  {
    return (description.is_axisymmetric ? 2 * M_PI * x : 1) /
           (description.is_strip ? cell_length(1) : 1);
  }

  template <int dim>
  Coordinates Mesh<dim>::point(const Index &node) const
  {
    Coordinates result{};
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = mapped[d].empty() ? axes[d][node[d]] : mapped[d][place(node)];
    return result;
  }

  template <int dim>
  Coordinates
  Mesh<dim>::point(const Index &cell, const Coordinates &unit, unsigned int derivative) const
  {
    Coordinates result{};
    for (unsigned int d = 0; d < dim; ++d)
      if (is_mapped())
      {
        std::array<double, 8> corners{};
        for (unsigned int corner = 0; corner < n_corners; ++corner)
          corners[corner] = mapped[d][place(corner_of(cell, corner))];
        result[d] = interpolate_corners(corners, dim, unit, derivative);
      }
      else if (derivative == no_derivative)
        result[d] = blend(axes[d][cell[d]], axes[d][cell[d] + 1], unit[d]);
      else if (derivative == d)
        result[d] = cell_length(d);
    return result;
  }

  template <int dim>
  double Mesh<dim>::volume_factor(const Index &cell, const Coordinates &unit) const
  {
    std::array<Coordinates, 3> tangents{{{}, {}, {0, 0, 1}}};
    for (unsigned int d = 0; d < dim; ++d)
      tangents[d] = point(cell, unit, d);
    return std::abs(determinant(tangents)) * depth(point(cell, unit)[0]);
  }

  template <int dim>
  Field Mesh<dim>::sample(const Formula &formula,
                          double time,
                          const std::optional<Coordinates> &unit) const
  {
    const Index &counts = unit ? n_cells : n_nodes;
    const Range planes = unit ? stored_layers() : stored_planes;
    const auto position = [&](const Index &index)
    { return unit ? point(index, *unit) : point(index); };
    Field field = zero_field();
    const auto sample_lines = [&](Range lines)
    {
      RowEvaluator evaluator(formula);
      std::array<std::vector<double>, 3> along_line;
      along_line.fill(std::vector<double>(counts[0]));
      for (std::size_t line = lines.begin; line < lines.end; ++line)
      {
        const Index first{0, line % counts[1], planes.begin + line / counts[1]};
        for (std::size_t i = 0; i < counts[0] && (line == lines.begin || !mapped[0].empty()); ++i)
        {
          const Coordinates at = position({i, first[1], first[2]});
          for (unsigned int d = 0; d < dim; ++d)
            along_line[d][i] = at[d];
        }
        PointRow row{
            counts[0], {along_line[0].data(), position(first)[1], position(first)[2]}, time};
        for (unsigned int d = 1; d < dim && !mapped[0].empty(); ++d)
          row.coordinates[d] = along_line[d].data();

        const RowValues values = evaluator.unchecked(row);
        double *const result = &field[place(first)];
        for (std::size_t i = 0; i < row.size; ++i)
          result[i] = values[i];
      }
    };
    for_each_part({0, counts[1] * planes.size()}, n_threads, sample_lines);
    return field;
  }

  template <int dim>
  void Mesh<dim>::exchange(Field &field) const
  {
    const auto plane = [&](std::size_t k) {
      return stored_planes.contains(k) ? &field[place({0, 0, k})] : nullptr;
    };
    ranks.connect(own_planes, n_nodes[2], plane_size() * sizeof(double))
        ->exchange(plane(own_planes.begin), plane(own_planes.end - 1), plane(own_planes.begin - 1),
                   plane(own_planes.end));
  }

  template <int dim>
  Nodes Mesh<dim>::output_nodes() const
  {
    Nodes nodes;
    nodes.axes = axes;
    nodes.planes =
        own_layers.empty() ? Range{} : Range{own_layers.begin, own_layers.end + (dim - 2)};
    const Range written = places(nodes.planes);
    nodes.mapped.resize(is_mapped() ? written.size() : 0);
    for (std::size_t i = 0; i < nodes.mapped.size(); ++i)
      for (unsigned int d = 0; d < dim; ++d)
        nodes.mapped[i][d] = mapped[d][written.begin + i];
    return nodes;
  }

  template class Mesh<2>;
  template class Mesh<3>;
} // namespace mlqs::detail
