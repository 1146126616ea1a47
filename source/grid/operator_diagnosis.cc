#include "grid/operator_diagnosis.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mlqs::detail
{
  namespace
  {
    /// Enough to see any region that matters, at a small share of the time of one iteration.
    constexpr std::size_t samples_a_side_2d = 128;
    constexpr std::size_t samples_a_side_3d = 24;

    /// Against the diagonal, a smaller row sum may be the rounding of single precision.
    constexpr double least_reaction = 1e-6;

    /// With a larger share of reaction or penalty, a row is easy whatever its diffusion.
    constexpr double dominant_reaction = 0.1;

    /// The diagonal of K is about this times the diffusion, and the row sum of C is h^2 / tau.
    constexpr double diagonal_of_laplacian = 8. / 3;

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
      Moments(const GridMatrix &matrix, std::size_t line, std::size_t i)
      {
        for (int place = 0; place < static_cast<int>(matrix.grid.stencil_size()); ++place)
        {
          const double entry = matrix.line(line)[place * matrix.grid.nx + i];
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
    bool has_dirichlet_data(const GridMatrix &stiffness, int axis, bool upper)
    {
      const Grid &grid = stiffness.grid;
      const std::array<std::size_t, 3> counts{grid.nx, grid.ny, grid.nz};
      std::array<std::size_t, 3> node{grid.nx / 2, grid.ny / 2, grid.nz / 2};
      node[axis] = upper ? counts[axis] - 1 : 0;
      if (grid.n_nodes() == 0 || !grid.planes.contains(node[2]))
        return false;
      const Moments row(stiffness, (node[2] - grid.planes.begin) * grid.ny + node[1], node[0]);
      return row.diffusion[axis] > 0 && row.reaction > row.diffusion[axis];
    }

    /// The cells that a shape cuts have entries of any size, which do the factor no harm.
    bool may_touch_a_cut(const GridMatrix &matrix, std::size_t node)
    {
      const Grid &grid = matrix.grid;
      const auto around = [](std::size_t index, std::size_t count) {
        return Range{index - std::min<std::size_t>(index, 2), std::min(index + 3, count)};
      };
      const Range xs = around(node % grid.nx, grid.nx);
      const Range ys = around(node / grid.nx % grid.ny, grid.ny);
      const Range zs = around(node / grid.nx / grid.ny, grid.planes.size());
      for (std::size_t k = zs.begin; k < zs.end; ++k)
        for (std::size_t j = ys.begin; j < ys.end; ++j)
          for (std::size_t i = xs.begin; i < xs.end; ++i)
            if (is_detached(matrix, j + grid.ny * k, i))
              return true;
      return false;
    }

    /// Calls visit(line, i) on an even sample of the nodes that have all their neighbours. Next to
    /// a boundary, the entries say little of the coefficients.
    template <typename Visit>
    void sample_inner_rows(const GridMatrix &matrix, const Visit &visit)
    {
      const Grid &grid = matrix.grid;
      const std::size_t n_samples = grid.dimension == 3 ? samples_a_side_3d : samples_a_side_2d;
      const auto sample = [n_samples](std::size_t count)
      {
        std::vector<std::size_t> indices;
        const std::size_t margin = count < 3 ? 0 : 1;
        for (std::size_t index = margin; index + margin < count; index += 1 + count / n_samples)
          indices.push_back(index);
        return indices;
      };
      const auto is_inner = [&](std::size_t line, std::size_t i)
      {
        for (std::size_t place = 0; place < grid.stencil_size(); ++place)
        {
          const std::size_t other =
              line + place / 3 % 3 - 1 + (place / 9 + 2 - grid.dimension) * grid.ny;
          if (const std::size_t j = i + place % 3 - 1;
              matrix.line(line)[place * grid.nx + i] == 0 && other < grid.n_lines() &&
              j < grid.nx && is_detached(matrix, other, j))
            return false;
        }
        return !is_detached(matrix, line, i);
      };
      const std::vector<std::size_t> along_x = sample(grid.nx), along_y = sample(grid.ny);
      for (const std::size_t k : sample(grid.nz))
        for (const std::size_t j : along_y)
          for (const std::size_t i : along_x)
            if (const std::size_t line = j + grid.ny * (k - grid.planes.begin);
                grid.planes.contains(k) && is_inner(line, i))
              visit(line, i);
    }
  } // namespace

  bool is_detached(const GridMatrix &matrix, std::size_t line, std::size_t i)
  {
    const Grid &grid = matrix.grid;
    for (std::size_t place = 0; place < grid.stencil_size(); ++place)
      if (matrix.line(line)[place * grid.nx + i] != 0 && place != grid.place(0, 0))
        return false;
    return true;
  }

  OperatorDiagnosis::OperatorDiagnosis(const GridMatrix &stiffness)

  {
    const Grid &grid = stiffness.grid;
    const Ranks &ranks = *grid.ranks;
    double smallest = HUGE_VAL, largest = 0, squared_reach = 1, n_rows = 0;
    std::vector<Histogram> ratios(grid.dimension == 3 ? 3 : 0);
    const auto look_at = [&](std::size_t line, std::size_t i)
    {
      const Moments row(stiffness, line, i);
      const double size = std::abs(stiffness.diagonal(line * grid.nx + i));
      const auto &diffusion = row.diffusion;
      const double strongest = std::max({diffusion[0], diffusion[1], diffusion[2]});
      const bool is_easy = std::abs(row.reaction) > dominant_reaction * strongest;
      if ((size < smallest || (size > largest && !is_easy)) &&
          !may_touch_a_cut(stiffness, line * grid.nx + i))
      {
        smallest = std::min(smallest, size);
        largest = is_easy ? largest : std::max(largest, size);
      }
      has_negative_reaction |= row.reaction < -least_reaction * size;
      squared_reach =
          std::max(squared_reach, size / (diagonal_of_laplacian * std::abs(row.reaction)));

      n_rows += strongest > 0 ? 1 : 0;
      for (std::size_t axis = 0; axis < ratios.size() && strongest > 0; ++axis)
      {
        peclet[axis] += stiffness.symmetric ? 0 : std::abs(row.flow[axis]) / strongest;
        if (!is_easy)
          ratios[axis].add(std::min(diffusion[(axis + 1) % 3], diffusion[(axis + 2) % 3]) /
                           diffusion[axis]);
      }
    };
    sample_inner_rows(stiffness, look_at);

    contrast = std::max(1., ranks.largest(largest) / ranks.smallest(smallest));
    reach = std::sqrt(ranks.largest(squared_reach));
    has_negative_reaction = ranks.any(has_negative_reaction);
    n_rows = std::max(ranks.total(n_rows), 1.);
    for (int axis = 0; axis < static_cast<int>(ratios.size()); ++axis)
    {
      n_dirichlet_sides[axis] = ranks.total(has_dirichlet_data(stiffness, axis, false) +
                                            has_dirichlet_data(stiffness, axis, true));
      anisotropy[axis] = ratios[axis].quantile(0.9, ranks);
      peclet[axis] = ranks.total(peclet[axis]) / n_rows *
                     static_cast<double>(std::array{grid.nx, grid.ny, grid.nz}[axis]);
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
