#include "control/round_off.h"

#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    /// The size of the diagonal of A, on a line of the system.
    auto diagonal_of(const BalancedOperator &matrix, std::size_t line)
    {
      const Grid &grid = matrix.grid;
      const double *const entries =
          matrix.diagonal_block(line / grid.n_lines()).stiffness->line(line % grid.n_lines()) +
          grid.place(0, 0) * grid.nx;
      return [entries, n_fields = matrix.n_fields()](std::size_t i)
      { return std::abs(entries[i / n_fields]); };
    }

    /// With its two equations exchanged, the balanced system is symmetric. So each field of the
    /// mode weighs the other field's equation.
    std::size_t partner(const BalancedOperator &matrix, std::size_t i)
    {
      return i ^ (matrix.n_fields() - 1);
    }

    /// Load and target for the right-hand side diag(A) times weight(index).
    template <typename Weight>
    std::array<WorkVector, 2> weighted_diagonal(const BalancedSystem &system, const Weight &weight)
    {
      const BalancedOperator &matrix = system.matrix;
      const std::size_t n = system.line_size();
      const std::size_t n_fields = matrix.n_fields();
      std::array<WorkVector, 2> data{WorkVector(system.size() / n_fields),
                                     WorkVector(system.size() / n_fields)};
      system.lines().for_each(
          [&](std::size_t line)
          {
            const auto diagonal = diagonal_of(matrix, line);
            for (std::size_t i = 0; i < n; ++i)
              data[i % n_fields][(line * n + i) / n_fields] =
                  diagonal(i) * weight(line * n + i) / (i % n_fields == 1 ? matrix.s : 1);
          });
      return data;
    }
  } // namespace

  double rounding_error_of_control(const BalancedSystem &system,
                                   const Diagnosis &diagnosis,
                                   const double *solution,
                                   double negligible,
                                   const WeakestMode::Solve &solve)
  {
    // Below this ratio of the fields, the error of u stands for both.
    constexpr double far_larger = 30;
    const PerField norm = system.field_sizes(solution).norm;
    const auto side =
        static_cast<double>(std::max({diagnosis.grid.nx, diagnosis.grid.ny, diagnosis.grid.nz}));
    const double condition = std::max(1 / diagnosis.anchoring, diagnosis.contrast * side * side);
    if (norm[1] == 0 || norm[0] < far_larger * norm[1] ||
        epsilon * condition * norm[0] < negligible * norm[1])
      return 0;

    const auto data = weighted_diagonal(system, [solution](std::size_t i) { return solution[i]; });
    const BalancedSystem rounding(system.matrix, data[0].data(), data[1].data());
    WorkVector effect(system.size());
    solve(rounding, effect.data());
    return epsilon / 2 * rounding.field_sizes(effect.data()).norm[1] /
           (rounding.data_scale() * norm[1]);
  }

  AdjointSizes adjoint_sizes(const BalancedSystem &system, const double *solution)
  {
    const Grid &grid = system.matrix.grid;
    const auto add_line = [&](std::size_t line, std::valarray<double> &sums)
    {
      const double *const mass = system.matrix.diagonal_block(line / grid.n_lines())
                                     .control_mass->line(line % grid.n_lines()) +
                                 grid.place(0, 0) * grid.nx;
      const double *const fields = solution + line * system.line_size();
      double weighted = 0, weights = 0, squares = 0;
      for (std::size_t i = 0; i < grid.nx; ++i)
      {
        const double square = fields[2 * i + 1] * fields[2 * i + 1];
        weighted += mass[i] * square;
        weights += mass[i];
        squares += square;
      }
      sums += std::valarray<double>{weighted, weights, squares, static_cast<double>(grid.nx)};
    };
    const std::valarray<double> totals = system.lines().sum(4, add_line);
    return {std::sqrt(totals[2] / totals[3]), totals[1] > 0 ? std::sqrt(totals[0] / totals[1]) : 0};
  }

  bool may_be_nearly_singular(const Diagnosis &diagnosis)
  {
    // A factor in double precision resolves a condition number of up to about 1 / epsilon.
    const auto side =
        static_cast<double>(std::max({diagnosis.grid.nx, diagnosis.grid.ny, diagnosis.grid.nz}));
    return !diagnosis.structure.coercive || diagnosis.anchoring < 1e-6 / side ||
           diagnosis.contrast * side * side * epsilon > 1e-3;
  }

  WeakestMode::WeakestMode(const BalancedSystem &system,
                           const Diagnosis &diagnosis,
                           const double *solution,
                           const Solve &solve)
      : mode(system.size())
  {
    // A piece that nearly floats has a mode of one sign. A mode at resonance oscillates, but then
    // shows in the solution.
    const BalancedOperator &matrix = system.matrix;
    const std::size_t n = system.line_size();
    const auto data = weighted_diagonal(
        system, [&](std::size_t i)
        { return diagnosis.structure.coercive ? 1 : solution[partner(matrix, i)]; });
    const BalancedSystem excited(matrix, data[0].data(), data[1].data());
    is_found = solve(excited, mode.data());

    WorkVector excitation(system.size());
    excited.right_hand_side(excitation.data());
    const std::valarray<double> totals =
        system.lines().sum(2,
                           [&](std::size_t line, std::valarray<double> &sums)
                           {
                             for (std::size_t i = line * n; i < (line + 1) * n; ++i)
                             {
                               sums[0] += mode[i] * mode[i];
                               sums[1] += std::abs(mode[partner(matrix, i)] * excitation[i]);
                             }
                           });
    gain = std::sqrt(totals[0]) / totals[1];
  }

  WeakestMode::Errors WeakestMode::estimate_errors(const BalancedSystem &system,
                                                   const double *solution,
                                                   const double *residual) const
  {
    // Equal cells round alike, so the rows' sums may all be off by a unit in the last place.
    const BalancedOperator &matrix = system.matrix;
    const std::size_t n = system.line_size();
    const std::valarray<double> totals = std::abs(
        system.lines().sum(5,
                           [&](std::size_t line, std::valarray<double> &sums)
                           {
                             const auto diagonal = diagonal_of(matrix, line);
                             for (std::size_t i = line * n; i < (line + 1) * n; ++i)
                             {
                               const double weight = mode[partner(matrix, i)];
                               sums[i % matrix.n_fields()] += weight * residual[i];
                               sums[2 + i % matrix.n_fields()] +=
                                   weight * epsilon / 2 * diagonal(i - line * n) * solution[i];
                               sums[4] += solution[i] * solution[i];
                             }
                           }));
    const double relative_gain = gain / std::sqrt(totals[4]);
    return {relative_gain * (totals[0] + totals[1]), relative_gain * (totals[2] + totals[3])};
  }
} // namespace mlqs::detail
