#include <mlqs/qs/quasiseparable.h>

#include "qs/blocks.h"
#include "qs/checks.h"
#include "qs/instantiate.h"
#include "qs/sweep.h"

#include <numeric>
#include <unordered_set>

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    [[noreturn]] void refuse(std::size_t block, const std::string &cause)
    {
      throw ShapeMismatch("The generators of block " + std::to_string(block) +
                          " do not fit: " + cause + ".");
    }

    /// A generator that was left unset takes any size that has no entries.
    template <typename Entry>
    bool fits(DenseMatrix<Entry> &a, std::size_t rows, std::size_t columns)
    {
      if (a.rows() + a.columns() == 0 && rows * columns == 0)
        a = {rows, columns};
      return a.rows() == rows && a.columns() == columns;
    }

    /// A sweep through the triangle enters the block with order `in` and leaves it with `out`.
    template <typename Entry>
    void check_triangle(std::size_t k,
                        const char *name,
                        Triangle<Entry> &t,
                        const DenseMatrix<Entry> &diagonal,
                        std::size_t in,
                        std::size_t out)
    {
      if (fits(t.left, diagonal.rows(), in) && fits(t.transition, out, in) &&
          fits(t.right, out, diagonal.columns()))
        return;
      const auto size = [](std::size_t rows, std::size_t columns)
      { return std::to_string(rows) + " x " + std::to_string(columns); };
      refuse(k, std::string("the ") + name + " left, transition and right have to be " +
                    size(diagonal.rows(), in) + ", " + size(out, in) + " and " +
                    size(out, diagonal.columns()));
    }

    template <typename Entry>
    void check_sizes(std::vector<Generators<Entry>> &blocks)
    {
      std::size_t lower_before = 0, upper_before = 0;
      for (std::size_t k = 0; k < blocks.size(); ++k)
      {
        auto &[diagonal, lower, upper] = blocks[k];
        const bool last = k + 1 == blocks.size();
        const std::size_t lower_after = last ? 0 : lower.right.rows();
        const std::size_t upper_after = last ? 0 : upper.left.columns();
        check_triangle(k, "lower", lower, diagonal, lower_before, lower_after);
        check_triangle(k, "upper", upper, diagonal, upper_after, upper_before);
        lower_before = lower_after;
        upper_before = upper_after;
      }
    }

    /// Calls `visit` once with each matrix that entries of the generators refer to.
    template <typename Entry, typename Visit>
    void for_each_inner_matrix(const std::vector<Generators<Entry>> &blocks,
                               [[maybe_unused]] Visit visit)
    {
      if constexpr (is_nested<Entry>)
      {
        std::unordered_set<const void *> seen;
        for (const auto &block : blocks)
          for_each_generator(block,
                             [&](const auto &generator)
                             {
                               for (const Entry &entry : generator)
                                 if (entry.matrix() && seen.insert(entry.matrix()).second)
                                   visit(*entry.matrix());
                             });
      }
    }
  } // namespace

  template <typename Number, int levels>
  Quasiseparable<Number, levels>::Quasiseparable(std::vector<Generators<Entry>> generators,
                                                 Shape inner_shape)
      : blocks(std::move(generators))
      , inner(std::move(inner_shape))
  {
    if (inner.size() != levels - 1)
      throw ShapeMismatch("A matrix of " + std::to_string(levels) + " levels needs " +
                          std::to_string(levels - 1) + " inner partitions, but was given " +
                          std::to_string(inner.size()) + ".");
    check_sizes(blocks);
    for_each_inner_matrix(
        blocks,
        [this](const auto &matrix)
        {
          if (!matrix.has_square_blocks)
            require_square_blocks(matrix);
          if (matrix.row_partition != inner[0] ||
              !std::equal(matrix.inner.begin(), matrix.inner.end(), inner.begin() + 1))
            throw ShapeMismatch(
                "An entry of a generator does not have the inner shape of the matrix.");
        });

    for (const Partition &partition : inner)
      n_entry_rows *= std::accumulate(partition.begin(), partition.end(), std::size_t(0));
    row_partition.reserve(blocks.size());
    for (const auto &block : blocks)
    {
      row_partition.push_back(block.diagonal.rows());
      has_square_blocks &= block.diagonal.rows() == block.diagonal.columns();
      n_rows += block.diagonal.rows() * n_entry_rows;
      n_columns += block.diagonal.columns() * n_entry_rows;
    }
  }

  template <typename Number, int levels>
  Shape Quasiseparable<Number, levels>::shape() const
  {
    Shape result{row_partition};
    result.insert(result.end(), inner.begin(), inner.end());
    return result;
  }

  template <typename Number, int levels>
  std::size_t Quasiseparable<Number, levels>::lower_order() const
  {
    std::size_t order = 0;
    for (const auto &block : blocks)
      order = std::max(order, block.lower.right.rows());
    return order;
  }

  template <typename Number, int levels>
  std::size_t Quasiseparable<Number, levels>::upper_order() const
  {
    std::size_t order = 0;
    for (const auto &block : blocks)
      order = std::max(order, block.upper.right.rows());
    return order;
  }

  template <typename Number, int levels>
  std::size_t Quasiseparable<Number, levels>::innermost_order() const
  {
    std::size_t order = levels == 1 ? std::max(lower_order(), upper_order()) : 0;
    for_each_inner_matrix(blocks, [&](const auto &matrix)
                          { order = std::max(order, matrix.innermost_order()); });
    return order;
  }

  template <typename Number, int levels>
  void
  Quasiseparable<Number, levels>::vmult_add(Number *dst, const Number *src, Number factor) const
  {
    SweepState<Number> state(n_entry_rows);
    for (const auto &block : blocks)
    {
      apply(block.diagonal, n_entry_rows, src, dst, factor);
      state.emit(block.lower, dst, factor);
      state.advance(block.lower, src);
      dst += block.diagonal.rows() * n_entry_rows;
      src += block.diagonal.columns() * n_entry_rows;
    }
    for (auto block = blocks.rbegin(); block != blocks.rend(); ++block)
    {
      dst -= block->diagonal.rows() * n_entry_rows;
      src -= block->diagonal.columns() * n_entry_rows;
      state.emit(block->upper, dst, factor);
      state.advance(block->upper, src);
    }
  }

  template <typename Number, int levels>
  std::vector<Number>
  Quasiseparable<Number, levels>::operator*(const std::vector<Number> &vector) const
  {
    require_length(vector.size(), n_columns);
    std::vector<Number> result(n_rows);
    vmult_add(result.data(), vector.data());
    return result;
  }

  template <typename Number, int levels>
  std::size_t Quasiseparable<Number, levels>::memory_consumption() const
  {
    std::size_t bytes = sizeof(*this) + blocks.capacity() * sizeof(Generators<Entry>) +
                        row_partition.capacity() * sizeof(std::size_t);
    for (const auto &block : blocks)
      for_each_generator(block, [&](const auto &generator)
                         { bytes += generator.size() > 1 ? generator.size() * sizeof(Entry) : 0; });
    for_each_inner_matrix(blocks,
                          [&](const auto &matrix) { bytes += matrix.memory_consumption(); });
    return bytes;
  }

#define INSTANTIATE(Number, levels) template class Quasiseparable<Number, levels>;
  MLQS_FOR_THREE_LEVELS(INSTANTIATE)
} // namespace mlqs::qs
