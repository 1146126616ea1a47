#include <mlqs/exceptions.h>

#include "base/block_cache.h"
#include "base/parallel.h"
#include "factor/factor.h"
#include "factor/flush_denormals.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <complex>
#include <limits>
#include <optional>

namespace mlqs::detail
{
  namespace
  {
    /// A power of two whose square brings the middle line's largest entry near one.
    template <typename Number>
    double find_reference_scale(const Plan &plan, const StencilMatrix<Number> &matrix)
    {
      const std::size_t n_nodes = plan.layout.n_nodes;
      std::vector<Number> rows(n_nodes * matrix.row_size());
      matrix.read_rows(plan.middle_line() * plan.line_stride, plan.node_stride, n_nodes,
                       rows.data());
      double largest = 0;
      for (const Number &entry : rows)
        largest = std::max({largest, std::abs(std::real(entry)), std::abs(std::imag(entry))});
      return std::isnormal(largest) ? std::ldexp(1.0, -std::ilogb(largest) / 2) : 1.0;
    }

    /// Numbers count as alike if they differ by less than the elimination's own rounding.
    bool are_alike(const double *a, const double *b, std::size_t count)
    {
      constexpr double tolerance = 8 * std::numeric_limits<double>::epsilon();
      return std::equal(a, a + count, b,
                        [](double x, double y)
                        { return x == y || std::abs(x - y) < tolerance * std::abs(x); });
    }

    /// Works through the lines from one end of the grid.
    template <typename Number>
    class Eliminator
    {
    public:
      Eliminator(const Plan &plan, const StencilMatrix<Number> &matrix, Factor &factor, int end)
          : plan(plan)
          , matrix(matrix)
          , factor(factor)
          , end(end)
          , memory(plan.kernels.front_bytes(plan.layout, plan.truncation.max_order))
          , front{memory.data(), memory.size(), 0, nullptr, plan.ascends(end) ? 1 : -1}
      {
        // A zero row goes before and behind the line, and the padding is the identity.
        const double one = 1 / (factor.reference_scale * factor.reference_scale);
        rows[0].resize((plan.padded_nodes() + 2) * matrix.row_size());
        for (std::size_t node = plan.layout.n_nodes; node < plan.padded_nodes(); ++node)
          for (unsigned int p = 0; p < matrix.components; ++p)
            rows[0][(node + 1) * matrix.row_size() + matrix.position(0, 0, p, p)] = one;
        rows[1] = rows[0];
      }

      /// Whether the next line here is the mirror image of the next line of the opposite front.
      bool mirrors(Eliminator &opposite, std::size_t step)
      {
        const double *own = read(plan.line(end, step));
        const double *other = opposite.read(plan.line(opposite.end, step));
        const std::size_t entry = matrix.row_size() / 9 * sizeof(Number) / sizeof(double);
        const auto is_reflected = [&](std::size_t first, std::size_t image, std::size_t count)
        { return are_alike(own + first * entry, other + image * entry, count * entry); };

        // The stencils consist of threes along x. The mirror exchanges these, or reverses each.
        const std::size_t count = plan.lines_along_x ? 3 : 1;
        const std::size_t n_places = 9 * static_cast<std::size_t>(plan.layout.n_nodes);
        for (std::size_t first = 0; first < n_places; first += 3 * count)
          for (std::size_t part = 0; part < 3; ++part)
            if (!is_reflected(first + part * count, first + (2 - part) * count, count))
              return false;
        return true;
      }

      /// Takes the line that the opposite front has just eliminated for its own, after mirrors().
      /// This front must go on before that one does, in whose memory the inverse lies.
      void share_last_line(const Eliminator &opposite)
      {
        factor.lines[*line_read] = factor.lines[*opposite.line_read];
        last = opposite.last;
        last.coefficients = read(*line_read);
        last.direction = front.direction;
      }

      /// `other` is the front from the opposite end, where the two meet.
      void eliminate(std::size_t line, const Eliminator *other = nullptr)
      {
        std::array<const Front *, 2> neighbours{};
        int n_neighbours = 0;
        for (const Eliminator *side : {static_cast<const Eliminator *>(this), other})
          if (side && side->last.coefficients)
            neighbours[n_neighbours++] = &side->last;

        const LineRows line_rows{read(line), plan.lines_along_x ? 1 : 3, plan.lines_along_x ? 3 : 1,
                                 factor.reference_scale};
        [[maybe_unused]] const FlushDenormals flush;
        if (!plan.kernels.eliminate(plan.layout, plan.truncation, line_rows, neighbours.data(),
                                    n_neighbours, front))
          throw SingularPivot("The factorisation met a singular or non-finite pivot on grid " +
                              std::string(plan.lines_along_x ? "row " : "column ") +
                              std::to_string(line) + ".");

        last = front;
        const std::size_t bytes = plan.kernels.line_bytes(plan.layout, front.order, n_neighbours);
        factor.lines[line] = {factor.storage[end].allocate(bytes), front.order, n_neighbours};
        plan.kernels.store(plan.layout, plan.truncation, front, factor.lines[line]);
      }

    private:
      const double *read(std::size_t line)
      {
        if (line != line_read)
        {
          std::swap(rows[0], rows[1]);
          matrix.read_rows(line * plan.line_stride, plan.node_stride, plan.layout.n_nodes,
                           rows[0].data() + matrix.row_size());
          line_read = line;
        }
        return reinterpret_cast<const double *>(rows[0].data() + matrix.row_size());
      }

      const Plan &plan;
      const StencilMatrix<Number> &matrix;
      Factor &factor;
      const int end;
      ScratchArray<std::byte> memory;
      Front front;
      /// The line before the next: that in `front`, unless it is shared with the opposite front.
      Front last{};
      std::optional<std::size_t> line_read;
      /// Of the current line and of the one before.
      std::array<std::vector<Number>, 2> rows;
    };
  } // namespace

  template <typename Number>
  Factor eliminate_lines(const Plan &plan,
                         const StencilMatrix<Number> &matrix,
                         const std::function<void(double)> &progress)
  {
    Factor factor;
    if (plan.n_lines == 0)
      return factor;
    factor.lines.resize(plan.n_lines);
    factor.reference_scale = find_reference_scale(plan, matrix);

    std::array<Eliminator<Number>, 2> fronts{
        {{plan, matrix, factor, 0}, {plan, matrix, factor, 1}}};
    std::array<std::size_t, 2> next_step{};
    std::atomic<std::size_t> n_done = 0;
    const auto count_lines = [&](std::size_t n_lines, bool may_report)
    {
      const auto done = static_cast<double>(n_done += n_lines);
      if (progress && may_report)
        progress(done / static_cast<double>(plan.n_lines));
    };
    const auto advance = [&](int end)
    {
      fronts[end].eliminate(plan.line(end, next_step[end]++));
      count_lines(1, end == 0 || !plan.two_threads);
    };
    const auto reserve = [&](int end)
    {
      const std::size_t middle_line =
          end == 0 ? plan.kernels.line_bytes(plan.layout, plan.middle_order(), 2) : 0;
      factor.storage[end] = Arena::packed(
          middle_line + (plan.n_steps(end) - next_step[end]) *
                            plan.kernels.line_bytes(plan.layout, plan.truncation.max_order, 1));
    };

    // As long as the matrix looks the same from both ends, so does the factor.
    reserve(1);
    for (; next_step[1] < plan.n_steps(1) && fronts[0].mirrors(fronts[1], next_step[1]);
         ++next_step[0])
    {
      fronts[1].eliminate(plan.line(1, next_step[1]++));
      fronts[0].share_last_line(fronts[1]);
      count_lines(2, true);
    }
    reserve(0);
    if (next_step[0] > 0 && next_step[0] < plan.n_steps(0))
      advance(0);

    std::atomic<bool> failed = false;
    for_each_part({0, 2}, plan.two_threads ? 2 : 1,
                  [&](Range ends)
                  {
                    try
                    {
                      for (auto end = static_cast<int>(ends.begin); ends.contains(end); ++end)
                        while (next_step[end] < plan.n_steps(end) && !failed)
                          advance(end);
                    }
                    catch (...)
                    {
                      failed = true;
                      throw;
                    }
                  });
    fronts[0].eliminate(plan.middle_line(), &fronts[1]);
    if (progress)
      progress(1);
    return factor;
  }

  template Factor
  eliminate_lines(const Plan &, const StencilMatrix<double> &, const std::function<void(double)> &);
  template Factor eliminate_lines(const Plan &,
                                  const StencilMatrix<std::complex<double>> &,
                                  const std::function<void(double)> &);
} // namespace mlqs::detail
