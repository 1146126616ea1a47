#pragma once

#include "qs/blocks.h"

#include <optional>

// There is no order reduction for outer levels. But sums and products with block banded matrices
// often have states that are filled alike, or used alike, and need to carry them only once.
namespace mlqs::qs::detail
{
  /// Exchanges rows and columns, and leaves the entries as they are.
  template <typename Entry>
  DenseMatrix<Entry> turned(const DenseMatrix<Entry> &a)
  {
    DenseMatrix<Entry> result(a.columns(), a.rows());
    for (std::size_t j = 0; j < a.columns(); ++j)
      for (std::size_t i = 0; i < a.rows(); ++i)
        result(j, i) = a(i, j);
    return result;
  }

  template <typename Entry>
  Triangle<Entry> turned(const Triangle<Entry> &t)
  {
    return {turned(t.right), turned(t.transition), turned(t.left)};
  }

  /// The number that turns row `first` into row `second`, if there is one.
  template <typename Number, int levels>
  std::optional<Number>
  ratio_of_rows(const DenseMatrix<Nested<Number, levels>> &a, std::size_t first, std::size_t second)
  {
    std::size_t pivot = 0;
    while (pivot < a.columns() && a(first, pivot).factor() == 0.)
      ++pivot;
    const bool is_zero = pivot == a.columns();
    const Number from = is_zero ? 1 : a(first, pivot).factor(),
                 to = is_zero ? 0 : a(second, pivot).factor();
    for (std::size_t j = 0; j < a.columns(); ++j)
      if (a(first, j).matrix() != a(second, j).matrix() ||
          to * a(first, j).factor() != from * a(second, j).factor())
        return std::nullopt;
    return to / from;
  }

  /// Drops the rows of [transition right] that are multiples of earlier ones from lower generators.
  /// `copies` restores the dropped rows from the others: those of the previous block on entry, of
  /// this one on return. The sums that this makes pass through `keep`.
  template <typename Entry, typename Keep>
  Triangle<Entry>
  without_repeats(const Triangle<Entry> &t, DenseMatrix<Entry> &copies, const Keep &keep)
  {
    const auto merged = [&](const DenseMatrix<Entry> &a)
    { return copies.rows() > copies.columns() ? keep(product(a, copies)) : a; };
    auto left = merged(t.left);
    const auto rows = beside(merged(t.transition), t.right);
    DenseMatrix<Entry> distinct(0, rows.columns());
    std::vector<std::size_t> originals;
    copies = {rows.rows(), rows.rows()};
    for (std::size_t i = 0; i < rows.rows(); ++i)
    {
      std::size_t state = 0;
      std::optional<Entry> ratio;
      while (state < originals.size() && !(ratio = ratio_of_rows(rows, originals[state], i)))
        ++state;
      if (!ratio)
      {
        originals.push_back(i);
        distinct = stacked(distinct, part(rows, i, 1, 0, rows.columns()));
      }
      copies(i, state) = ratio.value_or(Entry(1.));
    }
    copies = part(copies, 0, rows.rows(), 0, originals.size());
    auto [transition, right] = split_columns(distinct, left.columns());
    return {std::move(left), std::move(transition), std::move(right)};
  }

  template <typename Entry, typename Keep>
  void merge_repeated_states(std::vector<Generators<Entry>> &blocks, const Keep &keep)
  {
    DenseMatrix<Entry> lower_copies, upper_copies;
    for (auto &block : blocks)
    {
      block.lower = without_repeats(block.lower, lower_copies, keep);
      block.upper = turned(without_repeats(turned(block.upper), upper_copies, keep));
    }
    // States that are used alike are those that the transpose fills alike.
    for (auto block = blocks.rbegin(); block != blocks.rend(); ++block)
    {
      block->lower = turned(without_repeats(turned(block->lower), lower_copies, keep));
      block->upper = without_repeats(block->upper, upper_copies, keep);
    }
  }
} // namespace mlqs::qs::detail
