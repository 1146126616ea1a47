#include <mlqs/factor/line_factorization.h>

#include <mlqs/exceptions.h>

#include "base/block_cache.h"
#include "factor/factor.h"

#include <algorithm>

namespace mlqs
{
  template <typename Number>
  class LineFactorization<Number>::Implementation
  {
  public:
    Implementation(const StencilMatrix<Number> &matrix, const FactorizationSettings &settings)
        : size(matrix.size())
        , plan(matrix.grid, matrix.components, matrix.symmetric, n_parts == 2, settings)
        , factor(detail::eliminate_lines(plan, matrix, settings.progress))
    {
    }

    void solve(const Number *right_hand_side, Number *solution, bool transposed)
    {
      if (size == 0)
        return;
      const detail::ScratchArray<std::byte> workspace(detail::substitution_workspace_bytes(plan));
      detail::substitute(plan, factor, n_parts * plan.layout.components, transposed,
                         reinterpret_cast<const double *>(right_hand_side),
                         reinterpret_cast<double *>(solution), workspace.data());
    }

    const std::size_t size;
    const detail::Plan plan;
    const detail::Factor factor;

  private:
    static constexpr std::size_t n_parts = std::is_same_v<Number, double> ? 1 : 2;
  };

  template <typename Number>
  LineFactorization<Number>::LineFactorization(const StencilMatrix<Number> &matrix,
                                               const FactorizationSettings &settings)
  {
    if (!matrix.read_rows)
      throw InvalidArgument("The StencilMatrix has no read_rows function.");
    implementation = std::make_unique<Implementation>(matrix, settings);
  }

  template <typename Number>
  LineFactorization<Number>::LineFactorization(LineFactorization &&) noexcept = default;

  template <typename Number>
  LineFactorization<Number> &
  LineFactorization<Number>::operator=(LineFactorization &&) noexcept = default;

  template <typename Number>
  LineFactorization<Number>::~LineFactorization() = default;

  template <typename Number>
  void LineFactorization<Number>::solve(const Number *right_hand_side, Number *solution) const
  {
    implementation->solve(right_hand_side, solution, false);
  }

  template <typename Number>
  void LineFactorization<Number>::solve_transposed(const Number *right_hand_side,
                                                   Number *solution) const
  {
    implementation->solve(right_hand_side, solution, true);
  }

  template <typename Number>
  std::size_t LineFactorization<Number>::size() const
  {
    return implementation->size;
  }

  template <typename Number>
  unsigned int LineFactorization<Number>::max_order() const
  {
    int largest = 0;
    for (const detail::StoredLine &line : implementation->factor.lines)
      if (line.n_neighbours < 2)
        largest = std::max(largest, line.order);
    return largest;
  }

  template <typename Number>
  unsigned int LineFactorization<Number>::block_size() const
  {
    return implementation->plan.layout.nodes_per_block;
  }

  template <typename Number>
  std::size_t LineFactorization<Number>::memory_consumption() const
  {
    const auto &storage = implementation->factor.storage;
    return storage[0].bytes_in_use() + storage[1].bytes_in_use();
  }

  template class LineFactorization<double>;
  template class LineFactorization<std::complex<double>>;
} // namespace mlqs
