#include "base/parallel.h"
#include "factor/factor.h"
#include "factor/flush_denormals.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace mlqs::detail
{
  namespace
  {
    /// A right-hand side within this many powers of two of one is safe in single precision.
    constexpr int safe_exponent = 48;

    std::size_t scratch_bytes(const Plan &plan)
    {
      return plan.kernels.substitution_bytes(plan.layout, plan.middle_order());
    }

    std::ptrdiff_t bytes_between(const void *from, const void *to)
    {
      return reinterpret_cast<std::intptr_t>(to) - reinterpret_cast<std::intptr_t>(from);
    }

    /// The two sweeps of a solve: from both ends to the middle line, and back.
    class Sweeps
    {
    public:
      Sweeps(const Plan &plan,
             const Factor &factor,
             std::size_t node_size,
             bool transposed,
             std::byte *workspace)
          : plan(plan)
          , factor(factor)
          , node_size(node_size)
          , transposed(transposed)
          , workspace(workspace)
          , vector_bytes(plan.kernels.vector_bytes(plan.layout))
      {
      }

      /// Returns the largest magnitude in the right-hand side.
      double forward(const double *right_hand_side, double scale) const
      {
        std::array<double, 2> largest{};
        const auto advance = [&](int front, std::size_t step)
        {
          const std::size_t line = plan.line(front, step);
          const bool last = line == plan.middle_line();
          const std::size_t next = last ? line : plan.line(front, step + 1);
          return plan.kernels.forward(plan.layout,
                                      describe(line, next, front, scale, right_hand_side),
                                      right_hand_side + offset(line), last);
        };
        for_each_step(true, [&](int front, std::size_t step)
                      { largest[front] = std::max(largest[front], advance(front, step)); });
        return std::max({advance(0, plan.n_steps(0)), largest[0], largest[1]});
      }

      void backward(double *solution, double scale) const
      {
        const auto retreat = [&](int front, std::size_t step)
        {
          const std::size_t line = plan.line(front, step);
          const std::size_t next = plan.line(front, step > 0 ? step - 1 : 0);
          plan.kernels.backward(plan.layout, describe(line, next, front, scale, solution),
                                solution + offset(line), line == plan.middle_line());
        };
        retreat(0, plan.n_steps(0));
        for_each_step(false, retreat);
      }

    private:
      /// On one thread the fronts take turns, so a line that they share comes from memory once.
      template <typename Work>
      void for_each_step(bool inwards, const Work &work) const
      {
        const auto sweep = [&](std::initializer_list<int> fronts)
        {
          for (std::size_t count = 0; count < plan.n_steps(0); ++count)
            for (const int front : fronts)
              if (const std::size_t step = inwards ? count : plan.n_steps(0) - 1 - count;
                  step < plan.n_steps(front))
                work(front, step);
        };
        if (plan.two_threads)
          run_tasks(2, [&](unsigned int front) { sweep({static_cast<int>(front)}); });
        else
          sweep({0, 1});
      }

      std::size_t offset(std::size_t line) const { return line * plan.line_stride * node_size; }

      std::byte *vector(std::size_t index) const { return workspace + index * vector_bytes; }

      Substitution describe(
          std::size_t line, std::size_t next, int front, double scale, const double *outer) const
      {
        return {factor.lines[line],
                bytes_between(vector(line), vector(next)),
                bytes_between(outer + offset(line), outer + offset(next)),
                transposed,
                plan.node_stride,
                scale,
                vector(line),
                {vector(plan.n_lines + front), vector(plan.n_lines + 1 - front)},
                vector(plan.n_lines + 2) + front * scratch_bytes(plan)};
      }

      const Plan &plan;
      const Factor &factor;
      const std::size_t node_size;
      const bool transposed;
      std::byte *const workspace;
      const std::size_t vector_bytes;
    };
  } // namespace

  std::size_t substitution_workspace_bytes(const Plan &plan)
  {
    return (plan.n_lines + 2) * plan.kernels.vector_bytes(plan.layout) + 2 * scratch_bytes(plan);
  }

  void substitute(const Plan &plan,
                  const Factor &factor,
                  std::size_t node_size,
                  bool transposed,
                  const double *right_hand_side,
                  double *solution,
                  std::byte *workspace)
  {
    const Sweeps sweeps(plan, factor, node_size, transposed, workspace);

    [[maybe_unused]] const FlushDenormals flush;

    // Measuring the right-hand side beforehand would cost every solve a pass over it.
    double scale = 1;
    const double largest = sweeps.forward(right_hand_side, scale);
    if (std::isnormal(largest) && std::abs(std::ilogb(largest)) > safe_exponent)
    {
      scale = std::ldexp(1.0, -std::ilogb(largest));
      sweeps.forward(right_hand_side, scale);
    }
    sweeps.backward(solution, factor.reference_scale * factor.reference_scale / scale);
  }
} // namespace mlqs::detail
