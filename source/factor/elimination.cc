#include <mlqs/exceptions.h>

#include "factor/execution.h"
#include "factor/factor.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <complex>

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

    /// Works through the lines from one end of the grid.
    template <typename Number>
    class Eliminator
    {
    public:
      Eliminator(const Plan &plan, const StencilMatrix<Number> &matrix, Factor &factor, int end)
          : plan(plan)
          , matrix(matrix)
          , factor(factor)
          , storage(factor.storage[end])
          , memory(
                workspaces.borrow(plan.kernels.front_bytes(plan.layout, plan.truncation.max_order)))
          , front{memory.data(), memory.size(), 0, nullptr, end == 0 ? 1 : -1}
      {
        // A zero row goes before and behind the line, and the padding is the identity.
        const double one = 1 / (factor.reference_scale * factor.reference_scale);
        rows[0].resize((plan.padded_nodes() + 2) * matrix.row_size());
        for (std::size_t node = plan.layout.n_nodes; node < plan.padded_nodes(); ++node)
          for (unsigned int p = 0; p < matrix.components; ++p)
            rows[0][(node + 1) * matrix.row_size() + matrix.position(0, 0, p, p)] = one;
        rows[1] = rows[0];

        const std::size_t middle_line =
            end == 0 ? plan.kernels.line_bytes(plan.layout, plan.middle_order(), 2) : 0;
        storage = Arena::packed(
            plan.n_steps(end) * plan.kernels.line_bytes(plan.layout, plan.truncation.max_order, 1) +
            middle_line);
      }

      /// `other` is the front from the opposite end, where the two meet.
      void eliminate(std::size_t line, const Eliminator *other = nullptr)
      {
        std::swap(rows[0], rows[1]);
        Number *const first_row = rows[0].data() + matrix.row_size();
        matrix.read_rows(line * plan.line_stride, plan.node_stride, plan.layout.n_nodes, first_row);

        std::array<const Front *, 2> neighbours{};
        int n_neighbours = 0;
        for (const Eliminator *side : {static_cast<const Eliminator *>(this), other})
          if (side && side->front.coefficients)
            neighbours[n_neighbours++] = &side->front;

        const LineRows line_rows{reinterpret_cast<const double *>(first_row),
                                 plan.lines_along_x ? 1 : 3, plan.lines_along_x ? 3 : 1,
                                 factor.reference_scale};
        [[maybe_unused]] const FlushDenormals flush;
        if (!plan.kernels.eliminate(plan.layout, plan.truncation, line_rows, neighbours.data(),
                                    n_neighbours, front))
          throw SingularPivot("The factorisation met a singular or non-finite pivot on grid " +
                              std::string(plan.lines_along_x ? "row " : "column ") +
                              std::to_string(line) + ".");

        const std::size_t bytes = plan.kernels.line_bytes(plan.layout, front.order, n_neighbours);
        factor.lines[line] = {storage.allocate(bytes), front.order, n_neighbours};
        plan.kernels.store(plan.layout, plan.truncation, front, factor.lines[line]);
      }

    private:
      const Plan &plan;
      const StencilMatrix<Number> &matrix;
      Factor &factor;
      Arena &storage;
      WorkspacePool workspaces;
      WorkspacePool::Loan memory;
      Front front;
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
    std::atomic<std::size_t> n_done = 0;
    std::atomic<bool> failed = false;
    const auto advance = [&](int end)
    {
      try
      {
        for (std::size_t step = 0; step < plan.n_steps(end) && !failed; ++step)
        {
          fronts[end].eliminate(plan.line(end, step));
          const auto done = static_cast<double>(++n_done);
          if (progress && (end == 0 || !plan.two_threads))
            progress(done / static_cast<double>(plan.n_lines));
        }
      }
      catch (...)
      {
        failed = true;
        throw;
      }
    };
    for_both_halves(plan.two_threads, advance);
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
