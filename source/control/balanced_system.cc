#include "control/balanced_system.h"

#include <mlqs/exceptions.h>

#include "control/linear_solver.h"

#include <cmath>
#include <limits>

namespace mlqs::detail
{
  namespace
  {
    NinePointMatrix
    view(const dealii::SparseMatrix<double> &matrix, const GridShape &grid, bool symmetric)
    {
      if (grid.n_nodes() == 0)
        return {grid, nullptr, symmetric};
      if (matrix.empty() || matrix.m() != grid.n_nodes() ||
          matrix.n_nonzero_elements() != NinePointPattern(grid).n_entries())
        throw StructureMismatch("A matrix does not have the nine-point pattern of its grid.");
      // Only the writable overload gives a reference, and the first diagonal entry is stored first.
      return {grid, &const_cast<dealii::SparseMatrix<double> &>(matrix).diag_element(0), symmetric};
    }

    double sum_of_magnitudes(const double *numbers, std::size_t size)
    {
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < size; ++i)
        sum += std::abs(numbers[i]);
      return sum;
    }
  } // namespace

  BalancedSystem::BalancedSystem(const ForwardSystem &system, unsigned int n_threads)
      : grid(system.grid)
      , structure(system.structure)
      , n_threads(n_threads)
      , stiffness(view(system.stiffness, grid, structure.symmetric))
      , load(system.load.data())
  {
    structure.control = false;
    measure_data();
  }

  BalancedSystem::BalancedSystem(const ControlSystem &system, unsigned int n_threads)
      : grid(system.grid)
      , structure(system.structure)
      , n_threads(n_threads)
      , stiffness(view(system.stiffness, grid, structure.symmetric))
      , observation_mass(view(system.observation_mass, grid, true))
      , control_mass(structure.equal_masses ? observation_mass
                                            : view(system.control_mass, grid, true))
      , s(1 / std::sqrt(2 * system.beta))
      , load(system.load.data())
      , target(system.target.data())
  {
    structure.control = true;
    measure_data();
  }

  void BalancedSystem::measure_data()
  {
    const auto sum_over_data = [this](const auto &measure)
    {
      return lines().sum(1,
                         [&](std::size_t j, std::valarray<double> &sums)
                         {
                           std::vector<double> line(line_size());
                           right_hand_side_line(j, line.data());
                           sums[0] += measure(line.data(), line.size());
                         })[0];
    };
    const auto squares = [](const double *line, std::size_t n) { return dot(line, line, n); };

    data_norm = std::sqrt(sum_over_data(squares));
    if (data_norm > 1e-100 && data_norm < 1e100)
    {
      scale = std::ldexp(1.0, -std::ilogb(data_norm));
      data_norm *= scale;
    }
    else if (const double size = sum_over_data(sum_of_magnitudes); size > 0 && std::isfinite(size))
    {
      // The squares have left the range of a double.
      scale = std::ldexp(1.0, std::min(-std::ilogb(size), 1000));
      data_norm = std::sqrt(sum_over_data(squares));
    }
  }

  void BalancedSystem::right_hand_side_line(std::size_t j, double *line) const
  {
    const std::size_t first = j * grid.nx;
    if (target)
      for (std::size_t i = 0; i < grid.nx; ++i)
      {
        line[2 * i] = scale * load[first + i];
        line[2 * i + 1] = scale * target[first + i] * s;
      }
    else
      for (std::size_t i = 0; i < grid.nx; ++i)
        line[i] = scale * load[first + i];
  }

  void BalancedSystem::right_hand_side(double *result) const
  {
    lines().for_each([&](std::size_t j) { right_hand_side_line(j, result + j * line_size()); });
  }

  template <BalancedSystem::Rows rows>
  void BalancedSystem::accumulate_line(std::size_t j, const double *source, double *line) const
  {
    const auto term = [](double product)
    { return rows == Rows::magnitudes ? std::abs(product) : product; };
    const double *const k = stiffness.values;
    const std::size_t first = j * grid.nx;

    const auto forward = [=, d = load, scale = scale](std::size_t node, const auto &row)
    {
      double sum = 0;
      row([&](int place, std::size_t column, std::size_t entry, std::size_t)
          { sum += term(streamed(k, entry, place) * source[column]); });
      line[node - first] = rows == Rows::residual ? scale * d[node] - sum : sum;
    };
    const auto control = [&](auto like_complex)
    {
      return [=, mo = observation_mass.values, mc = control_mass.values, s = s, d = load,
              b = target, scale = scale](std::size_t node, const auto &row)
      {
        PerField with_k{};
        PerField with_m{};
        row(
            [&](int place, std::size_t column, std::size_t entry, std::size_t mirrored)
            {
              const double of_k = streamed(k, entry, place);
              const double of_m = streamed(mo, entry, place);
              const double u = source[2 * column];
              const double mu = source[2 * column + 1];
              with_k[0] += term(of_k * u);
              with_k[1] += term((like_complex ? of_k : k[mirrored]) * mu);
              with_m[0] += term(of_m * u);
              with_m[1] += term((like_complex ? of_m : streamed(mc, entry, place)) * mu);
            });
        PerField sums{with_k[0] + term(-s * with_m[1]), with_k[1] + s * with_m[0]};
        if constexpr (rows == Rows::residual)
          sums = {scale * d[node] - sums[0], scale * b[node] * s - sums[1]};
        line[2 * (node - first)] = sums[0];
        line[2 * (node - first) + 1] = sums[1];
      };
    };

    const NinePointPattern pattern(grid);
    if (!target)
      pattern.for_each_row(j, 0, grid.nx, forward);
    else if (structure.symmetric && structure.equal_masses)
      pattern.for_each_row(j, 0, grid.nx, control(std::true_type()));
    else
      pattern.for_each_row(j, 0, grid.nx, control(std::false_type()));
  }

  void BalancedSystem::multiply_line(std::size_t j, const double *source, double *result) const
  {
    accumulate_line<Rows::product>(j, source, result + j * line_size());
  }

  double BalancedSystem::residual(const double *solution, double *result) const
  {
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      double *const line = result + j * line_size();
      accumulate_line<Rows::residual>(j, solution, line);
      sums[0] += dot(line, line, line_size());
    };
    return std::sqrt(lines().sum(1, add_line)[0]) / data_norm;
  }

  double BalancedSystem::rounding_floor(const double *solution) const
  {
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      std::vector<double> terms(line_size());
      accumulate_line<Rows::magnitudes>(j, solution, terms.data());
      sums[0] += dot(terms.data(), terms.data(), line_size());
    };
    return 2 * std::numeric_limits<double>::epsilon() * std::sqrt(lines().sum(1, add_line)[0]) /
           data_norm;
  }

  PerField BalancedSystem::field_squares(const double *line) const
  {
    if (!target)
      return {dot(line, line, grid.nx), 0};
    double state = 0;
    double adjoint = 0;
#pragma omp simd reduction(+ : state, adjoint)
    for (std::size_t i = 0; i < grid.nx; ++i)
    {
      state += line[2 * i] * line[2 * i];
      adjoint += line[2 * i + 1] * line[2 * i + 1];
    }
    return {state, adjoint};
  }

  bool
  BalancedSystem::import_start(const double *state, const double *adjoint, double *solution) const
  {
    const auto add_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      sums[0] += sum_of_magnitudes(state + j * grid.nx, grid.nx);
      if (target)
        sums[0] += s * sum_of_magnitudes(adjoint + j * grid.nx, grid.nx);
    };
    if (!std::isnormal(scale * lines().sum(1, add_line)[0]))
      return false;

    lines().for_each(
        [&](std::size_t j)
        {
          for (std::size_t node = j * grid.nx; node < (j + 1) * grid.nx; ++node)
          {
            solution[n_fields() * node] = scale * state[node];
            if (target)
              solution[2 * node + 1] = scale * adjoint[node] * s;
          }
        });
    return true;
  }

  bool BalancedSystem::export_solution(const double *solution, double *state, double *adjoint) const
  {
    const auto copy_line = [&](std::size_t j, std::valarray<double> &sums)
    {
      const std::size_t stride = n_fields();
      for (std::size_t field = 0; field < stride; ++field)
      {
        const double *const source = solution + j * line_size() + field;
        double *const line = (field == 0 ? state : adjoint) + j * grid.nx;
        const double unscale = 1 / scale;
        const double unbalance = field == 0 ? 1 : 1 / s;
        for (std::size_t i = 0; i < grid.nx; ++i)
          line[i] = source[stride * i] * unbalance * unscale;
        sums[0] += sum_of_magnitudes(line, grid.nx);
      }
    };
    return std::isfinite(lines().sum(1, copy_line)[0]);
  }
} // namespace mlqs::detail
