#include "stack/planes/survey.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// Counts positive numbers by their logarithms.
    class Histogram
    {
    public:
      void add(double number)
      {
        if (number > 0)
          ++counts[std::lround(std::clamp(std::log2(number), -reach, reach) * bins_an_octave +
                               middle)];
      }

      /// What this share of the numbers of all ranks does not exceed; 1 if there are none.
      double quantile(double share, const Ranks &ranks) const
      {
        std::vector<double> below(counts.size());
        std::partial_sum(counts.begin(), counts.end(), below.begin());
        ranks.sum(below.data(), below.size());
        const auto found = std::lower_bound(below.begin(), below.end(), share * below.back());
        const auto bin = static_cast<double>(found - below.begin());
        return below.back() > 0 ? std::exp2((bin - middle) / bins_an_octave) : 1;
      }

    private:
      static constexpr double reach = 200;
      static constexpr double bins_an_octave = 8;
      static constexpr double middle = reach * bins_an_octave;
      std::vector<double> counts = std::vector<double>(2 * static_cast<std::size_t>(middle) + 1);
    };

    /// The coefficients of the differential equation that a row stands for.
    struct Moments
    {
      Moments(const double *row, std::size_t place_step)
      {
        for (int place = 0; place < 27; ++place)
        {
          const double entry = row[place * place_step];
          const std::array<int, 3> offset{place % 3 - 1, place / 3 % 3 - 1, place / 9 - 1};
          reaction += entry;
          for (int axis = 0; axis < 3; ++axis)
          {
            flow[axis] += entry * offset[axis];
            diffusion[axis] -= entry * std::abs(offset[axis]) / 2;
          }
        }
      }

      double reaction = 0;
      std::array<double, 3> flow{};
      std::array<double, 3> diffusion{};
    };

    /// Whether Dirichlet data hold the node in the middle of a side, if this rank has that node.
    bool is_wall(const GridMatrix &stiffness, int axis, bool upper)
    {
      const Grid &grid = stiffness.grid;
      const std::array<std::size_t, 3> counts{grid.nx, grid.ny, grid.nz};
      std::array<std::size_t, 3> node{grid.nx / 2, grid.ny / 2, grid.nz / 2};
      node[axis] = upper ? counts[axis] - 1 : 0;
      if (grid.n_nodes() == 0 || !grid.planes.contains(node[2]))
        return false;
      const Moments row(stiffness.line((node[2] - grid.planes.begin) * grid.ny + node[1]) + node[0],
                        grid.nx);
      return row.diffusion[axis] > 0 && row.reaction > row.diffusion[axis];
    }
  } // namespace

  Survey::Survey(const GridMatrix &stiffness)
  {
    const Grid &grid = stiffness.grid;
    const std::array<std::size_t, 3> counts{grid.nx, grid.ny, grid.nz};
    Histogram diffusions;
    std::array<Histogram, 3> ratios;
    // The three cell Peclet numbers, and the number of nodes.
    std::array<double, 4> sums{};
    bool has_idle_rows = false;
    bool has_held_rows = false;

    const auto look_at = [&](const Moments &row)
    {
      const auto [weakest, strongest] =
          std::minmax({row.diffusion[0], row.diffusion[1], row.diffusion[2]});
      has_idle_rows |= weakest == 0 && strongest == 0;
      if (!(strongest > 0))
        return;
      for (int axis = 0; axis < 3 && !stiffness.symmetric; ++axis)
        sums[axis] += std::abs(row.flow[axis]) / strongest;
      ++sums[3];
      // A row that is held by a reaction, a penalty or a wall is easy whatever its diffusion.
      if (std::abs(row.reaction) > 0.1 * strongest)
      {
        has_held_rows = true;
        return;
      }
      diffusions.add(weakest);
      diffusions.add(strongest);
      for (int axis = 0; axis < 3; ++axis)
        ratios[axis].add(std::min(row.diffusion[(axis + 1) % 3], row.diffusion[(axis + 2) % 3]) /
                         row.diffusion[axis]);
    };

    // The outermost nodes would show their missing neighbours as a flow.
    const auto is_sampled = [&](std::size_t index, int axis)
    {
      const std::size_t step = 1 + counts[axis] / 24;
      return counts[axis] < 3 || (index > 0 && index + 1 < counts[axis] && index % step == 0);
    };
    for (std::size_t line = 0; line < grid.n_lines(); ++line)
      if (is_sampled(line % grid.ny, 1) && is_sampled(grid.planes.begin + line / grid.ny, 2))
        for (std::size_t i = 0; i < grid.nx; ++i)
          if (is_sampled(i, 0))
            look_at({stiffness.line(line) + i, grid.nx});

    const Ranks &ranks = *grid.ranks;
    has_inner_walls = ranks.any(has_idle_rows) && ranks.any(has_held_rows);
    const double weak = diffusions.quantile(0.02, ranks);
    contrast = diffusions.quantile(0.9995, ranks) / weak;
    ranks.sum(sums.data(), sums.size());
    for (int axis = 0; axis < 3; ++axis)
    {
      n_walls[axis] = ranks.total(is_wall(stiffness, axis, false) + is_wall(stiffness, axis, true));
      anisotropy[axis] = ratios[axis].quantile(0.9, ranks);
      peclet[axis] = sums[axis] / std::max(sums[3], 1.0) * static_cast<double>(counts[axis]);
    }
  }

  std::array<double, 3> find_overlaps(const StepMatrices &matrices)
  {
    const Grid &grid = matrices.stiffness->grid;
    const std::array<std::size_t, 4> starts{0, grid.nx, grid.nx + grid.ny,
                                            grid.nx + grid.ny + grid.nz};
    // The mass in each plane across x, then across y, then across z.
    const auto find_profiles = [&](const GridMatrix &mass)
    {
      std::vector<double> sums(starts[3]);
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
      {
        const double *const diagonal = mass.line(line) + grid.place(0, 0) * grid.nx;
        const double total = std::accumulate(diagonal, diagonal + grid.nx, 0.0);
        std::transform(diagonal, diagonal + grid.nx, sums.begin(), sums.begin(), std::plus<>());
        sums[starts[1] + line % grid.ny] += total;
        sums[starts[2] + grid.planes.begin + line / grid.ny] += total;
      }
      grid.ranks->sum(sums.data(), sums.size());
      return sums;
    };
    const std::vector<double> observed = find_profiles(*matrices.observation_mass);
    const std::vector<double> controlled = find_profiles(*matrices.control_mass);

    std::array<double, 3> overlaps;
    for (int axis = 0; axis < 3; ++axis)
    {
      double both = 0, all_observed = 0, all_controlled = 0;
      for (std::size_t plane = starts[axis]; plane < starts[axis + 1]; ++plane)
      {
        both += std::sqrt(std::abs(observed[plane] * controlled[plane]));
        all_observed += observed[plane];
        all_controlled += controlled[plane];
      }
      const double most = std::sqrt(all_observed * all_controlled);
      overlaps[axis] = most > 0 ? both / most : 1;
    }
    return overlaps;
  }
} // namespace mlqs::detail
