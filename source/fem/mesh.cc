#include "fem/mesh.h"

#include "base/failures.h"
#include "base/parallel.h"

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
      axes[d].resize(n_nodes[d]);
      for (std::size_t i = 0; i < n_nodes[d]; ++i)
      {
        // This form meets both corners exactly.
        const double t = static_cast<double>(i) / description.cells[d];
        axes[d][i] = (1 - t) * description.lower_corner[d] + t * description.upper_corner[d];
      }
    }

    own_planes = ranks.share(n_nodes[2]);
    if (const auto [begin, end] = own_planes; end > begin)
    {
      own_layers = {begin, std::min(end, n_cells[2])};
      layers = {begin - std::min<std::size_t>(begin, 1), own_layers.end};
      stored_planes = {begin - std::min<std::size_t>(begin, 2), std::min(end + 2, n_nodes[2])};
    }
    if (is_mapped())
    {
      apply_mapping();
      check_orientation();
    }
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
    const auto for_each_cell = [this](const auto &visit)
    {
      for (std::size_t k = own_layers.begin; k < own_layers.end; ++k)
        for (std::size_t j = 0; j < n_cells[1]; ++j)
          for (std::size_t i = 0; i < n_cells[0]; ++i)
          {
            const auto at_corners = corner_determinants(*this, {i, j, k});
            visit(Index{i, j, k}, at_corners,
                  std::accumulate(at_corners.begin(), at_corners.end(), 0.));
          }
    };

    double total = 0;
    for_each_cell([&](const Index &, const auto &, double volume) { total += volume; });
    orientation = ranks.total(total) < 0 ? -1 : 1;

    for_each_cell(
        [&](const Index &cell, const auto &at_corners, double volume)
        {
          // An edge may shrink to a point, as at the tip of a sector.
          const auto inverted = [&](double at_corner)
          { return orientation * (at_corner + 1e-10 * volume) < 0; };
          if (!std::isnormal(volume) || std::any_of(at_corners.begin(), at_corners.end(), inverted))
            throw InputError((*description.mapping)[0].origin().message(
                "the mapping folds the mesh: the cell at " +
                point_text(point(cell, {0.5, 0.5, 0.5}), dim) +
                " is flat, not convex or turned over. The mapping must be one-to-one, and the "
                "cells fine enough to follow it"));
        });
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
  Field Mesh<dim>::sample(const Formula &formula, double time) const
  {
    Field field(field_size());
    for_each_part(
        {0, n_nodes[1] * stored_planes.size()}, n_threads,
        [&](Range lines)
        {
          RowEvaluator evaluator(formula);
          for (std::size_t line = lines.begin; line < lines.end; ++line)
          {
            const std::size_t first = line * n_nodes[0];
            const Index node = node_at(first);
            PointRow row{n_nodes[0], {axes[0].data(), axes[1][node[1]], axes[2][node[2]]}, time};
            for (unsigned int d = 0; d < dim && !mapped[d].empty(); ++d)
              row.coordinates[d] = &mapped[d][first];
            const RowValues values = evaluator.unchecked(row);
            for (std::size_t i = 0; i < row.size; ++i)
              field[first + i] = values[i];
          }
        });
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
    for (std::size_t at = written.begin; at < written.end && is_mapped(); ++at)
      nodes.mapped.push_back(point(node_at(at)));
    return nodes;
  }

  template class Mesh<2>;
  template class Mesh<3>;
} // namespace mlqs::detail
