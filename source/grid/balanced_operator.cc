#include "grid/balanced_operator.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{

  BalancedOperator::BalancedOperator(SystemMatrices system, double s, unsigned int n_threads)
      : matrices(std::move(system))
      , s(s)
      , n_threads(n_threads)
      , neighbours(matrices.steps.size())
      , step_halo(matrices.step_ranks->connect(
            matrices.own_steps, matrices.n_steps, step_size() * sizeof(double)))
  {
    const auto before = [](const StepMatrices &step)
    { return (step.capacity_before ? step.capacity_before : step.capacity).get(); };
    for (std::size_t k = 0; k < matrices.steps.size(); ++k)
    {
      const StepMatrices &given = matrices.steps[k];
      Step step{{given.stiffness, given.observation_mass, given.control_mass, nullptr, nullptr},
                nullptr,
                nullptr,
                nullptr};
      if (k > 0 && given.stiffness == matrices.steps[k - 1].stiffness &&
          given.capacity == matrices.steps[k - 1].capacity)
        step.block.stiffness = steps.back().block.stiffness;
      else if (given.capacity)
        step.block.stiffness = combine(1, *given.stiffness, 1, *given.capacity);
      if (n_fields() == 2)
        step.transposed = &step.block.stiffness->transposed();

      // Transposing is collective, so it cannot wait for a line's product.
      if (given.observation_before)
        given.observation_before->transposed();

      const std::size_t index = matrices.own_steps.begin + k;
      if (index > 0)
        step.from_before = before(given);
      if (k + 1 < matrices.steps.size())
        step.from_after = &before(matrices.steps[k + 1])->transposed();
      else if (index + 1 < matrices.n_steps)
        step.from_after =
            &(matrices.capacity_of_next_rank ? matrices.capacity_of_next_rank : given.capacity)
                 ->transposed();

      const std::array<bool, 3> needed{step.from_before != nullptr, true,
                                       step.from_after != nullptr};
      for (std::size_t side = 0; side < 3; ++side)
        if (needed[side])
          neighbours[k][side].emplace(grid, n_fields());
      steps.push_back(step);
    }
    sort_readings();
  }

  void BalancedOperator::sort_readings()
  {
    const auto add =
        [this](std::size_t step, std::size_t node, int offset, std::size_t other, double value)
    {
      if (matrices.own_steps.contains(step))
        readings.push_back({(step - matrices.own_steps.begin) * grid.n_lines() + node / grid.nx,
                            node % grid.nx, offset, other, value});
    };
    for (const auto &[step, node, node_before, value] : matrices.observation_across_steps)
    {
      add(step, node, -1, node_before, value);
      add(step - 1, node_before, 1, node, value);
    }
    std::stable_sort(readings.begin(), readings.end(),
                     [](const Reading &a, const Reading &b) { return a.line < b.line; });
  }

  const double *BalancedOperator::step_before(std::size_t step) const
  {
    return !steps[step].from_before ? nullptr
           : step > 0               ? source + (step - 1) * step_size()
                                    : earlier_step.data();
  }

  const double *BalancedOperator::step_after(std::size_t step) const
  {
    return !steps[step].from_after ? nullptr
           : step + 1 < n_steps()  ? source + (step + 1) * step_size()
                                   : later_step.data();
  }

  void
  BalancedOperator::look_at_steps(std::size_t step, const double *before, const double *after) const
  {
    if (before)
      neighbours[step][0]->look_at(before);
    if (after)
      neighbours[step][2]->look_at(after);
  }

  void BalancedOperator::look_at(const double *vector) const
  {
    source = vector;
    // The coarse levels of a cycle never come here, and need no space for these.
    earlier_step.resize(matrices.own_steps.begin > 0 ? step_size() : 0);
    later_step.resize(matrices.own_steps.end < matrices.n_steps ? step_size() : 0);
    step_halo->exchange(source, source + (steps.empty() ? 0 : size() - step_size()),
                        earlier_step.data(), later_step.data());
    for (std::size_t step = 0; step < n_steps(); ++step)
    {
      neighbours[step][1]->look_at(source + step * step_size());
      look_at_steps(step, step_before(step), step_after(step));
    }
  }

  void BalancedOperator::add_block(LineSum &sum, std::size_t step) const
  {
    const StepMatrices &block = steps[step].block;
    const LineNeighbours &own = *neighbours[step][1];
    if (n_fields() == 1)
      return sum.add(own, 0, {{block.stiffness.get(), 0, 1}});
    sum.add(own, 0, {{block.stiffness.get(), 0, 1}, {block.observation_mass.get(), 1, s}});
    sum.add(own, 1, {{steps[step].transposed, 1, 1}, {block.control_mass.get(), 0, -s}});
  }

  void BalancedOperator::multiply_line(std::size_t line, double *result, bool magnitudes) const
  {
    const std::size_t k = line / grid.n_lines();
    LineSum sum(grid, line % grid.n_lines(), n_fields(), magnitudes);
    add_block(sum, k);
    if (steps[k].from_before)
      sum.add(*neighbours[k][0], 0,
              {{steps[k].from_before, 0, -1}, {matrices.steps[k].observation_before.get(), 1, s}});
    if (steps[k].from_after)
      sum.add(*neighbours[k][2], 1, {{steps[k].from_after, 1, -1}});
    if (k + 1 < n_steps() && matrices.steps[k + 1].observation_before)
      sum.add(*neighbours[k][2], 0,
              {{&matrices.steps[k + 1].observation_before->transposed(), 1, s}});
    sum.write(result);

    for (auto reading = std::partition_point(readings.begin(), readings.end(),
                                             [line](const Reading &r) { return r.line < line; });
         reading != readings.end() && reading->line == line; ++reading)
    {
      const double *const other = reading->step_offset < 0 ? step_before(k) : step_after(k);
      const double term = s * reading->value * other[2 * reading->other_node];
      result[2 * reading->position + 1] += magnitudes ? std::abs(term) : term;
    }
  }

  void BalancedOperator::for_each_entry(
      const std::function<void(std::size_t, std::size_t, double)> &visit) const
  {
    for (std::size_t k = 0; k < n_steps(); ++k)
    {
      const auto add = [&](const GridMatrix *matrix, std::size_t equation, std::size_t step,
                           std::size_t field, double factor)
      {
        for (std::size_t node = 0; matrix && node < grid.n_nodes(); ++node)
          matrix->for_each_in_row(node,
                                  [&](std::size_t column, double value)
                                  {
                                    visit(k * step_size() + n_fields() * node + equation,
                                          step * step_size() + n_fields() * column + field,
                                          factor * value);
                                  });
      };
      add(steps[k].block.stiffness.get(), 0, k, 0, 1);
      if (n_fields() == 1)
        continue;
      add(steps[k].block.control_mass.get(), 0, k, 1, -s);
      add(steps[k].from_before, 0, k - 1, 0, -1);
      add(steps[k].block.observation_mass.get(), 1, k, 0, s);
      add(steps[k].transposed, 1, k, 1, 1);
      add(steps[k].from_after, 1, k + 1, 1, -1);
    }
    for (const auto &[line, position, step_offset, other_node, value] : readings)
      visit(line * line_size() + 2 * position + 1,
            (line / grid.n_lines() + step_offset) * step_size() + 2 * other_node, s * value);
  }

  void BalancedOperator::step_defect(std::size_t step,
                                     const double *data,
                                     const double *before,
                                     const double *own,
                                     const double *after,
                                     bool may_use_threads,
                                     double *result) const
  {
    before = steps[step].from_before ? before : nullptr;
    after = steps[step].from_after ? after : nullptr;
    look_at_steps(step, before, after);
    if (own)
      neighbours[step][1]->look_at(own);
    const std::size_t n = line_size();
    LineLoop(grid.n_lines(), n, may_use_threads ? n_threads : 1, Ranks::alone())
        .for_each(
            [&](std::size_t j)
            {
              LineSum sum(grid, j, 2);
              if (own)
                add_block(sum, step);
              if (before)
                sum.add(*neighbours[step][0], 0, {{steps[step].from_before, 0, -1}});
              if (after)
                sum.add(*neighbours[step][2], 1, {{steps[step].from_after, 1, -1}});
              sum.write(result + j * n, data ? data + j * n : nullptr, -1);
            });
  }
} // namespace mlqs::detail
