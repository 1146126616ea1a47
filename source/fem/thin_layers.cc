#include "fem/thin_layers.h"

#include "problem/formula/path.h"

#include <cmath>
#include <functional>
#include <utility>

namespace mlqs::detail
{
  namespace
  {
    /// Through a row of cells in some direction, with a segment for each cell. `across` is the unit
    /// coordinate in each other direction.
    template <int dim>
    Path path_through(const Mesh<dim> &mesh,
                      unsigned int direction,
                      const Index &row,
                      const Coordinates &across,
                      double time)
    {
      Coordinates point{};
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = blend(mesh.axes[d][row[d]], mesh.axes[d][row[d] + 1], across[d]);
      Path path;
      for (const double coordinate : mesh.axes[direction])
      {
        point[direction] = coordinate;
        Path::Place &vertex =
            path.vertices.emplace_back(Path::Place{point[0], point[1], point[2], time});
        for (unsigned int d = 0; d < dim && mesh.description.mapping; ++d)
          vertex[d] = (*mesh.description.mapping)[d].unchecked(point);
      }
      return path;
    }

    /// The first cells of some rows along a direction, spread evenly.
    template <int dim>
    std::vector<Index> sampled_rows(const Mesh<dim> &mesh, unsigned int direction)
    {
      constexpr std::size_t most_across = dim == 2 ? 24 : 7;
      std::vector<Index> rows{{}};
      for (unsigned int d = 0; d < dim; ++d)
        if (d != direction)
        {
          const std::size_t count = std::min(most_across, mesh.n_cells[d]);
          for (Index row : std::exchange(rows, {}))
            for (std::size_t k = 0; k < count; ++k)
            {
              row[d] = (2 * k + 1) * mesh.n_cells[d] / (2 * count);
              rows.push_back(row);
            }
        }
      return rows;
    }

    /// At least two samples a cell, and 512 a line.
    std::size_t samples_per_cell(const Path &path)
    {
      return 2 + 512 / (path.vertices.size() - 1);
    }

    Coordinates point_on(const Path &path, double position)
    {
      const Path::Place place = path.at(position);
      return {place[0], place[1], place[2]};
    }

    /// A positive coefficient or its reciprocal, along a path through one cell.
    struct Profile
    {
      double mean = 0;
      /// What the mesh takes for that mean.
      double seen = 0;
      double least = HUGE_VAL;
      double most = 0;
      bool is_inside = true;
      bool has_switch = false;
    };

    /// The integral of the profiles, and how much of it is misjudged in thin layers.
    struct LayerEvidence
    {
      double integral = 0;
      double error = 0;
      double worst = 0;
      Coordinates place{};

      void add(const Path &path, const std::vector<Profile> &cells)
      {
        // A layer stands out by this factor from all that fills its own cell or the next.
        constexpr double contrast = 2;
        for (std::size_t i = 0; i < cells.size(); ++i)
        {
          if (!cells[i].is_inside)
            continue;
          double filling = cells[i].least;
          bool is_at_end = false;
          for (const std::size_t next : {i - 1, i + 1})
            if (next < cells.size() && cells[next].is_inside)
              filling = std::max(filling, cells[next].least);
            else
              is_at_end = true;
          const Path::Place &from = path.vertices[i], &to = path.vertices[i + 1];
          const double length = std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
          integral += length * cells[i].mean;
          // A smooth coefficient may vanish on the boundary, as the radius does on an axis.
          if (cells[i].most <= contrast * filling || (is_at_end && !cells[i].has_switch))
            continue;
          const double in_cell = length * std::abs(cells[i].mean - cells[i].seen);
          error += in_cell;
          place = in_cell > worst ? point_on(path, static_cast<double>(i) + 0.5) : place;
          worst = std::max(worst, in_cell);
        }
      }
    };

    /// Those of the coefficient, and of its reciprocal.
    std::array<std::vector<Profile>, 2>
    profiles_along(const Path &path, const Formula &formula, const Formula &domain)
    {
      const std::size_t n_cells = path.vertices.size() - 1;
      const std::vector<Path::Piece> pieces = path.pieces(formula, samples_per_cell(path));
      std::vector<double> middles(pieces.size()), gauss_points(n_gauss * n_cells);
      std::transform(pieces.begin(), pieces.end(), middles.begin(),
                     std::mem_fn(&Path::Piece::middle));
      for (std::size_t i = 0; i < n_cells; ++i)
        for (std::size_t q = 0; q < n_gauss; ++q)
          gauss_points[n_gauss * i + q] = static_cast<double>(i) + gauss_rule(1)[q].unit[0];
      const std::vector<double> inside = path.values(domain, middles);
      const std::vector<double> at_gauss = path.values(formula, gauss_points);

      std::array<std::vector<Profile>, 2> profiles;
      profiles.fill(std::vector<Profile>(n_cells));
      for (std::size_t k = 0; k < pieces.size(); ++k)
        for (unsigned int reciprocal = 0; reciprocal < 2; ++reciprocal)
        {
          const Path::Piece &piece = pieces[k];
          const double value = reciprocal == 1 ? 1 / piece.value : piece.value;
          Profile &cell = profiles[reciprocal][piece.segment];
          cell.mean += piece.length() * value;
          cell.least = std::min(cell.least, value);
          cell.most = std::max(cell.most, value);
          cell.is_inside &= std::abs(inside[k]) > 0 && value > 0 && std::isfinite(value);
          cell.has_switch |= piece.starts_at_switch;
        }
      for (std::size_t i = 0; i < n_cells; ++i)
      {
        for (std::size_t q = 0; q < n_gauss; ++q)
          profiles[0][i].seen += gauss_rule(1)[q].weight * at_gauss[n_gauss * i + q];
        profiles[1][i].seen = 1 / profiles[0][i].seen;
      }
      return profiles;
    }

    /// Across a layer its resistance counts, and along it its conductance.
    template <int dim>
    std::optional<Coordinates>
    find_thin_layer(const Mesh<dim> &mesh, const Formula &formula, bool has_resistance, double time)
    {
      constexpr double largest_error = 0.1;
      for (unsigned int d = 0; d < dim; ++d)
      {
        if (!(mesh.description.mapping ? formula.depends_on_space() : formula.depends_on(d)))
          continue;
        std::array<LayerEvidence, 2> evidence;
        for (const Index &row : sampled_rows(mesh, d))
        {
          const Path path = path_through(mesh, d, row, {0.5, 0.5, 0.5}, time);
          const auto profiles = profiles_along(path, formula, mesh.description.domain);
          for (unsigned int reciprocal = 0; reciprocal < (has_resistance ? 2U : 1U); ++reciprocal)
            evidence[reciprocal].add(path, profiles[reciprocal]);
        }
        for (const LayerEvidence &of_kind : evidence)
          if (of_kind.error > largest_error * of_kind.integral)
            return of_kind.place;
      }
      return std::nullopt;
    }

    /// The stretches of a path, inside or outside the shape, that are shorter than a cell.
    std::vector<Path::Piece> short_stretches(const Path &path, const Formula &domain)
    {
      constexpr double longest = 0.9;
      const std::vector<Path::Piece> pieces = path.pieces(domain, samples_per_cell(path));
      std::vector<Path::Piece> stretches;
      double start = -HUGE_VAL;
      for (std::size_t k = 1; k < pieces.size(); ++k)
        if ((pieces[k].value != 0) != (pieces[k - 1].value != 0))
        {
          if (pieces[k].from - start < longest)
            stretches.push_back({pieces[k].segment, start, pieces[k].from});
          start = pieces[k].from;
        }
      return stretches;
    }
  } // namespace

  template <int dim>
  void warn_of_thin_layers(const Case &problem, const Mesh<dim> &mesh, Observer &observer)
  {
    const auto is_resolved = [&](const Formula &formula, bool has_resistance)
    {
      const auto place =
          find_thin_layer(mesh, formula, has_resistance,
                          problem.time ? problem.time->of_data(problem.time->steps) : 0);
      if (place)
        observer.warn(formula.origin().message(
            "the mesh does not resolve a layer near " + point_text(*place, problem.mesh.n_axes()) +
            ": it holds no whole cell, so much of its effect is lost or misjudged. Give its faces "
            "in Mesh/Lines, or refine the mesh"));
      return !place;
    };
    // The diagonal of the tensor, whose rows get shorter by one entry each.
    const std::vector<Formula> &diffusion = problem.equation.diffusion;
    for (std::size_t k = 0, row_length = dim; k < diffusion.size(); k += row_length--)
      if (!is_resolved(diffusion[k], true))
        break;
    if (problem.time)
      is_resolved(problem.equation.capacity, false);
  }

  template <int dim>
  std::optional<Coordinates> find_thin_sheet(const Mesh<dim> &mesh)
  {
    const Formula &domain = mesh.description.domain;
    for (unsigned int d = 0; d < dim; ++d)
      for (const Index &row : sampled_rows(mesh, d))
      {
        const Path path = path_through(mesh, d, row, {0.5, 0.5, 0.5}, 0);
        std::vector<Path::Piece> stretches = short_stretches(path, domain);
        // Where a path only grazes a curve or a corner, those beside it find another width.
        for (unsigned int side = 0; side < 2 * dim && !stretches.empty(); ++side)
          if (side / 2 != d)
          {
            Coordinates across{0.5, 0.5, 0.5};
            across[side / 2] = side % 2 == 1 ? 0.95 : 0.05;
            const auto beside = short_stretches(path_through(mesh, d, row, across, 0), domain);
            const auto ends_here = [&](const Path::Piece &own)
            {
              return std::none_of(beside.begin(), beside.end(),
                                  [&](const Path::Piece &other)
                                  {
                                    return std::abs(other.middle() - own.middle()) < 1 &&
                                           std::abs(other.length() - own.length()) <
                                               own.length() / 4;
                                  });
            };
            stretches.erase(std::remove_if(stretches.begin(), stretches.end(), ends_here),
                            stretches.end());
          }
        if (!stretches.empty())
          return point_on(path, stretches[0].middle());
      }
    return std::nullopt;
  }

  template void warn_of_thin_layers(const Case &, const Mesh<2> &, Observer &);
  template void warn_of_thin_layers(const Case &, const Mesh<3> &, Observer &);
  template std::optional<Coordinates> find_thin_sheet(const Mesh<2> &);
  template std::optional<Coordinates> find_thin_sheet(const Mesh<3> &);
} // namespace mlqs::detail
