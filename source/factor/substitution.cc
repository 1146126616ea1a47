#include "factor/execution.h"
#include "factor/factor.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    /// The middle line has the largest order: those of both fronts and of its own couplings.
    std::size_t scratch_bytes(const Plan &plan)
    {
      return plan.kernels.substitution_bytes(plan.layout, 2 * plan.truncation.max_order +
                                                              3 * plan.layout.components);
    }

    double largest_magnitude(const double *numbers, std::size_t count)
    {
      // Independent maxima, which the compiler turns into SIMD.
      std::array<double, 8> largest{};
      std::size_t i = 0;
      for (; i + largest.size() <= count; i += largest.size())
        for (std::size_t j = 0; j < largest.size(); ++j)
          largest[j] = std::max(std::abs(numbers[i + j]), largest[j]);
      for (; i < count; ++i)
        largest[0] = std::max(std::abs(numbers[i]), largest[0]);
      return *std::max_element(largest.begin(), largest.end());
    }

    /// A power of two that brings the vector into the middle of single precision's range.
    double normalising_factor(const double *numbers, std::size_t count, bool two_threads)
    {
      std::array<double, 2> largest{};
      const std::array<std::size_t, 3> bounds{0, count / 2, count};
      for_both_halves(two_threads,
                      [&](int half) {
                        largest[half] = largest_magnitude(numbers + bounds[half],
                                                          bounds[half + 1] - bounds[half]);
                      });
      const double overall = std::max(largest[0], largest[1]);
      return std::isnormal(overall) ? std::ldexp(1.0, -std::ilogb(overall)) : 1.0;
    }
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
    const std::size_t line_size = plan.line_stride * node_size;
    const double scale_in = normalising_factor(
        right_hand_side, plan.n_lines * plan.layout.n_nodes * node_size, plan.two_threads);
    const double scale_out = factor.reference_scale * factor.reference_scale / scale_in;

    const std::size_t vector_bytes = plan.kernels.vector_bytes(plan.layout);
    const auto vector = [&](std::size_t index) { return workspace + index * vector_bytes; };
    const auto describe = [&](std::size_t line, int front, double scale, std::size_t next_line)
    {
      return Substitution{factor.lines[line],
                          factor.lines[next_line].data,
                          transposed,
                          plan.node_stride,
                          scale,
                          vector(line),
                          {vector(plan.n_lines + front), vector(plan.n_lines + 1 - front)},
                          vector(plan.n_lines + 2) + front * scratch_bytes(plan)};
    };
    const auto forward = [&](int front, std::size_t step)
    {
      const std::size_t line = plan.line(front, step);
      const bool last = line == plan.middle_line();
      plan.kernels.forward(
          plan.layout, describe(line, front, scale_in, plan.line(front, last ? step : step + 1)),
          right_hand_side + line * line_size, last);
    };
    const auto backward = [&](int front, std::size_t step)
    {
      const std::size_t line = plan.line(front, step);
      plan.kernels.backward(
          plan.layout, describe(line, front, scale_out, plan.line(front, step > 0 ? step - 1 : 0)),
          solution + line * line_size, line == plan.middle_line());
    };

    // A new thread inherits the flag.
    [[maybe_unused]] const FlushDenormals flush;
    for_both_halves(plan.two_threads,
                    [&](int front)
                    {
                      for (std::size_t step = 0; step < plan.n_steps(front); ++step)
                        forward(front, step);
                    });
    forward(0, plan.n_steps(0));
    backward(0, plan.n_steps(0));
    for_both_halves(plan.two_threads,
                    [&](int front)
                    {
                      for (std::size_t step = plan.n_steps(front); step > 0; --step)
                        backward(front, step - 1);
                    });
  }
} // namespace mlqs::detail
