#pragma once

#include "qs/blocks.h"

// There is no order reduction for outer levels. But two block banded matrices carry the same
// unknowns from one block to the next, and their sum needs to carry them only once.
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

  template <typename Entry>
  bool have_same_row(const DenseMatrix<Entry> &a, std::size_t first, std::size_t second)
  {
    for (std::size_t j = 0; j < a.columns(); ++j)
      if (a(first, j).matrix() != a(second, j).matrix() ||
          a(first, j).factor() != a(second, j).factor())
        return false;
    return true;
  }

  /// Drops the repeated rows of [transition right] from lower generators. `copies` restores the
  /// dropped rows from the others: those of the previous block on entry, of this one on return.
  template <typename Entry>
  Triangle<Entry> without_repeats(const Triangle<Entry> &t, DenseMatrix<Entry> &copies)
  {
    auto left = product(t.left, copies);
    const auto rows = beside(product(t.transition, copies), t.right);
    DenseMatrix<Entry> distinct(0, rows.columns());
    std::vector<std::size_t> originals;
    copies = {rows.rows(), rows.rows()};
    for (std::size_t i = 0; i < rows.rows(); ++i)
    {
      std::size_t state = 0;
      while (state < originals.size() && !have_same_row(rows, originals[state], i))
        ++state;
      if (state == originals.size())
      {
        originals.push_back(i);
        distinct = stacked(distinct, part(rows, i, 1, 0, rows.columns()));
      }
      copies(i, state) = Entry(1.);
    }
    copies = part(copies, 0, rows.rows(), 0, originals.size());
    auto [transition, right] = split_columns(distinct, left.columns());
    return {std::move(left), std::move(transition), std::move(right)};
  }

  template <typename Entry>
  void merge_repeated_states(std::vector<Generators<Entry>> &blocks)
  {
    DenseMatrix<Entry> lower_copies, upper_copies;
    for (auto &block : blocks)
    {
      block.lower = without_repeats(block.lower, lower_copies);
      block.upper = turned(without_repeats(turned(block.upper), upper_copies));
    }
  }
} // namespace mlqs::qs::detail
