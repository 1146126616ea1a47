#include "stack/time/joined_steps.h"

#include <algorithm>
#include <array>
#include <map>

namespace mlqs::detail
{
  namespace
  {
    constexpr std::array parts{&StepMatrices::stiffness, &StepMatrices::observation_mass,
                               &StepMatrices::control_mass, &StepMatrices::capacity};

    /// Whether the matrix is symmetric, and then its lines.
    std::vector<double> pack(const GridMatrix &matrix)
    {
      std::vector<double> numbers{matrix.symmetric ? 1. : 0.};
      numbers.reserve(1 + matrix.grid.n_lines() * matrix.line_size());
      for (std::size_t line = 0; line < matrix.grid.n_lines(); ++line)
        numbers.insert(numbers.end(), matrix.line(line), matrix.line(line) + matrix.line_size());
      return numbers;
    }

    SharedMatrix unpack(const Grid &grid, const std::vector<double> &numbers)
    {
      const auto matrix = std::make_shared<GridMatrix>(grid, numbers[0] != 0);
      GridMatrix::Writer writer(*matrix, grid.n_lines());
      for (std::size_t line = 0; line < grid.n_lines(); ++line)
        writer.write(line, &numbers[1 + line * matrix->line_size()]);
      return matrix;
    }

    /// The step after this rank's last, if `wanted`. Matrices equal to the last step's are its own.
    StepMatrices fetch_next_step(const SystemMatrices &system, bool wanted)
    {
      StepMatrices next;
      if (!system.step_ranks->any(wanted))
        return next;
      const std::size_t size = 1 + system.grid.n_nodes() * system.grid.stencil_size();
      const auto halo =
          system.step_ranks->connect(system.own_steps, system.n_steps, size * sizeof(double));
      for (const auto part : parts)
      {
        const std::vector<double> first =
            system.steps.empty() ? std::vector<double>() : pack(*(system.steps.front().*part));
        std::vector<double> ignored(size);
        std::vector<double> received(size);
        halo->exchange(first.data(), first.data(), ignored.data(), received.data());
        if (wanted)
          next.*part = received == pack(*(system.steps.back().*part))
                           ? system.steps.back().*part
                           : unpack(system.grid, received);
      }
      return next;
    }
  } // namespace

  SystemMatrices join_steps(const SystemMatrices &fine)
  {
    const Range own = fine.own_steps;
    SystemMatrices coarse;
    coarse.grid = fine.grid;
    coarse.n_steps = (fine.n_steps + 1) / 2;
    coarse.own_steps = {(own.begin + 1) / 2, (own.end + 1) / 2};
    coarse.step_ranks = fine.step_ranks;
    const StepMatrices next =
        fetch_next_step(fine, !own.empty() && own.end % 2 == 1 && own.end < fine.n_steps);

    std::map<std::pair<SharedMatrix, SharedMatrix>, SharedMatrix> sums;
    const auto sum = [&sums](const SharedMatrix &a, const SharedMatrix &b)
    {
      SharedMatrix &known = sums[{a, b}];
      return known ? known : known = combine(1, *a, 1, *b);
    };
    for (std::size_t step = 2 * coarse.own_steps.begin; step < own.end; step += 2)
    {
      const StepMatrices &a = fine.steps[step - own.begin];
      if (step + 1 == fine.n_steps)
      {
        coarse.steps.push_back({a.stiffness, a.observation_mass, a.control_mass, a.capacity});
        break;
      }
      const StepMatrices &b = step + 1 < own.end ? fine.steps[step + 1 - own.begin] : next;
      coarse.steps.push_back(
          {sum(a.stiffness, b.stiffness), sum(a.observation_mass, b.observation_mass),
           sum(a.control_mass, b.control_mass),
           a.capacity == b.capacity ? a.capacity : combine(0.5, *a.capacity, 0.5, *b.capacity)});
    }
    return coarse;
  }
} // namespace mlqs::detail
