#include "control/balanced_system.h"

#include "base/block_cache.h"
#include "control/optimality_system.h"
#include "grid/work_vector.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {
    MLQS_SIMD_CLONES double sum_of_magnitudes(const double *numbers, std::size_t size)
    {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < size; ++i)
        sum += std::abs(numbers[i]);
      return sum;
    }

    MLQS_SIMD_CLONES PerField squares_of_pairs(const double *pairs, std::size_t n_pairs)
    {
      double first = 0;
      double second = 0;
#pragma omp simd reduction(+ : first, second)
      for (std::size_t i = 0; i < n_pairs; ++i)
      {
        first += pairs[2 * i] * pairs[2 * i];
        second += pairs[2 * i + 1] * pairs[2 * i + 1];
      }
      return {first, second};
    }

    template <std::size_t n_fields>
    std::array<double, 4> moments_of(const double *line, std::size_t n_nodes)
    {
      double square = 0, other_square = 0, modulus = 0, cube = 0;
#pragma omp simd reduction(+ : square, other_square, modulus, cube)
      for (std::size_t i = 0; i < n_nodes; ++i)
      {
        const double u = std::abs(line[n_fields * i]),
                     other = n_fields == 2 ? line[n_fields * i + 1] : 0;
        square += u * u;
        other_square += other * other;
        modulus += u;
        cube += u * u * u;
      }
      return {square, other_square, modulus, cube};
    }

    MLQS_SIMD_CLONES std::array<double, 4>
    moments_of(const double *line, std::size_t n_nodes, std::size_t n_fields)
    {
      return n_fields == 1 ? moments_of<1>(line, n_nodes) : moments_of<2>(line, n_nodes);
    }

    /// line = factor * (first, s * second), less what it holds if `subtract`. `second` may be null.
    MLQS_SIMD_CLONES void balance_line(const double *first,
                                       const double *second,
                                       std::size_t n,
                                       double factor,
                                       double s,
                                       bool subtract,
                                       double *line)
    {
      const auto fill = [=](const auto &old)
      {
        if (second)
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
          {
            line[2 * i] = factor * first[i] - old(2 * i);
            line[2 * i + 1] = factor * second[i] * s - old(2 * i + 1);
          }
        else
#pragma omp simd
          for (std::size_t i = 0; i < n; ++i)
            line[i] = factor * first[i] - old(i);
      };
      if (subtract)
        fill([line](std::size_t i) { return line[i]; });
      else
        fill([](std::size_t) { return 0.; });
    }

    double sum_of_squares(const double *numbers, std::size_t size)
    {
      return dot(numbers, numbers, size);
    }

  } // namespace

  BalancedSystem::BalancedSystem(const BalancedOperator &matrix,
                                 const double *load,
                                 const double *target)
      : matrix(matrix)
      , load(load)
      , target(target)
  {
    const auto sum_over_data = [&](double (*measure)(const double *, std::size_t))
    {
      return lines().sum(1,
                         [&](std::size_t j, std::valarray<double> &sums)
                         {
                           const ScratchArray<double> line(line_size());
                           write_fields(j, load, target, false, line.data());
                           sums[0] += measure(line.data(), line_size());
                         })[0];
    };
    data_norm = std::sqrt(sum_over_data(sum_of_squares));
    if (data_norm > 1e-100 && data_norm < 1e100)
    {
      scale = std::ldexp(1.0, -std::ilogb(data_norm));
      data_norm *= scale;
    }
    else if (const double size = sum_over_data(sum_of_magnitudes); size > 0 && std::isfinite(size))
    {
      // The squares have left the range of a double.
      scale = std::ldexp(1.0, std::min(-std::ilogb(size), 1000));
      data_norm = std::sqrt(sum_over_data(sum_of_squares));
    }
  }

  void BalancedSystem::write_fields(
      std::size_t j, const double *first, const double *second, bool subtract, double *line) const
  {
    const std::size_t nx = matrix.grid.nx;
    balance_line(first + j * nx, matrix.n_fields() == 2 ? second + j * nx : nullptr, nx, scale,
                 matrix.s, subtract, line);
  }

  void BalancedSystem::right_hand_side(double *result) const
  {
    lines().for_each([&](std::size_t j)
                     { write_fields(j, load, target, false, result + j * line_size()); });
  }

  double BalancedSystem::residual(const double *solution, double *result) const
  {
    matrix.look_at(solution);
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      double *const line = result + j * line_size();
      matrix.multiply_line(j, line);
      write_fields(j, load, target, true, line);
      sums[0] += sum_of_squares(line, line_size());
    };
    const double norm = std::sqrt(lines().sum(1, add_line)[0]);
    return norm == 0 ? 0 : norm / data_norm;
  }

  double BalancedSystem::rounding_floor(const double *solution) const
  {
    matrix.look_at(solution);
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      const ScratchArray<double> terms(line_size());
      matrix.multiply_line(j, terms.data(), true);
      sums[0] += sum_of_squares(terms.data(), line_size());
    };
    return 2 * std::numeric_limits<double>::epsilon() * std::sqrt(lines().sum(1, add_line)[0]) /
           data_norm;
  }

  PerField BalancedSystem::field_squares(const double *line) const
  {
    return matrix.n_fields() == 1 ? PerField{sum_of_squares(line, line_size()), 0}
                                  : squares_of_pairs(line, matrix.grid.nx);
  }

  std::array<double, 4> BalancedSystem::field_moments(const double *line) const
  {
    return moments_of(line, matrix.grid.nx, matrix.n_fields());
  }

  FieldSizes BalancedSystem::field_sizes(const double *solution) const
  {
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    { sums += std::valarray<double>(field_moments(solution + j * line_size()).data(), 4); };
    return FieldSizes::from(&lines().sum(4, add_line)[0]);
  }

  FieldSizes FieldSizes::from(const double *moments)
  {
    // With the level m = sum u^2 / sum |u|, this is sum |u| (|u| - m)^2 / m over sum u^2.
    const double share = moments[3] / moments[0] * (moments[2] / moments[0]) - 1;
    const PerField norm{std::sqrt(moments[0]), std::sqrt(moments[1])};
    return {norm,
            std::isnormal(moments[3]) ? norm[0] * std::sqrt(std::clamp(share, 0., 1.)) : norm[0]};
  }

  bool
  BalancedSystem::import_start(const double *state, const double *adjoint, double *solution) const
  {
    const std::size_t nx = matrix.grid.nx;
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      sums[0] += sum_of_magnitudes(state + j * nx, nx);
      if (matrix.n_fields() == 2)
        sums[0] += matrix.s * sum_of_magnitudes(adjoint + j * nx, nx);
    };
    if (!std::isnormal(scale * lines().sum(1, add_line)[0]))
      return false;
    lines().for_each([&](std::size_t j)
                     { write_fields(j, state, adjoint, false, solution + j * line_size()); });
    return true;
  }

  bool BalancedSystem::export_solution(const double *solution, double *state, double *adjoint) const
  {
    const auto copy_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      const std::size_t nx = matrix.grid.nx;
      const std::size_t stride = matrix.n_fields();
      for (std::size_t field = 0; field < stride; ++field)
      {
        const double *const source = solution + j * line_size() + field;
        double *const line = (field == 0 ? state : adjoint) + j * nx;
        const double unscale = 1 / scale;
        const double unbalance = field == 0 ? 1 : 1 / matrix.s;
#pragma omp simd
        for (std::size_t i = 0; i < nx; ++i)
          line[i] = source[stride * i] * unbalance * unscale;
        sums[0] += sum_of_magnitudes(line, nx);
      }
    };
    return std::isfinite(lines().sum(1, copy_line)[0]);
  }

  ResidualNorms compute_residual(const OptimalitySystem &system,
                                 const double *load,
                                 const double *target,
                                 const double *state,
                                 const double *adjoint,
                                 double *load_defect,
                                 double *target_defect,
                                 unsigned int n_threads)
  {
    const BalancedOperator matrix(
        system, system.structure.control ? 1 / std::sqrt(2 * system.beta) : 0, n_threads);
    const BalancedSystem balanced(matrix, load, target);
    WorkVector solution(matrix.size());
    WorkVector defect(matrix.size());
    balanced.import_start(state, adjoint, solution.data());
    const ResidualNorms norms{balanced.residual(solution.data(), defect.data()),
                              balanced.rounding_floor(solution.data())};
    // The right-hand sides are scaled and balanced as the fields are.
    if (system.ranks().any(load_defect != nullptr))
      balanced.export_solution(defect.data(), load_defect, target_defect);
    return norms;
  }
} // namespace mlqs::detail
