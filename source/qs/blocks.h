#pragma once

#include "qs/entries.h"
#include "qs/lapack.h"
#include "qs/small_dense.h"

// Arithmetic on generators, whether their entries are numbers or matrices. Sizes are not checked.
namespace mlqs::qs::detail
{
  template <typename Entry>
  DenseMatrix<Entry> identity_block(std::size_t size)
  {
    DenseMatrix<Entry> result(size, size);
    for (std::size_t i = 0; i < size; ++i)
      result(i, i) = Entry(1.);
    return result;
  }

  template <typename Entry>
  DenseMatrix<Entry> part(const DenseMatrix<Entry> &a,
                          std::size_t first_row,
                          std::size_t rows,
                          std::size_t first_column,
                          std::size_t columns)
  {
    DenseMatrix<Entry> result(rows, columns);
    Entry *target = result.begin();
    const Entry *source = a.begin();
    for (std::size_t j = first_column; j < first_column + columns; ++j)
      for (std::size_t i = first_row; i < first_row + rows; ++i)
        *target++ = source[i + j * a.rows()];
    return result;
  }

  /// The first `count` rows, and the others.
  template <typename Entry>
  std::pair<DenseMatrix<Entry>, DenseMatrix<Entry>> split_rows(const DenseMatrix<Entry> &a,
                                                               std::size_t count)
  {
    return {part(a, 0, count, 0, a.columns()), part(a, count, a.rows() - count, 0, a.columns())};
  }

  template <typename Entry>
  std::pair<DenseMatrix<Entry>, DenseMatrix<Entry>> split_columns(const DenseMatrix<Entry> &a,
                                                                  std::size_t count)
  {
    return {part(a, 0, a.rows(), 0, count), part(a, 0, a.rows(), count, a.columns() - count)};
  }

  /// Writes `a`, times the factor if one is given, into `whole`.
  template <typename Entry, typename... Factor>
  [[gnu::always_inline]] inline void place(DenseMatrix<Entry> &whole,
                                           std::size_t row,
                                           std::size_t column,
                                           const DenseMatrix<Entry> &a,
                                           Factor... factor)
  {
    Entry *target = whole.begin();
    const std::size_t height = a.rows(), step = whole.rows();
    std::size_t index = row + column * step, i = 0;
    if (height >= 8)
      for (const Entry *source = a.begin(); source != a.end(); source += height, index += step)
#pragma omp simd
        for (i = 0; i < height; ++i)
          target[index + i] = (factor * ... * source[i]);
    else
      for (const Entry &entry : a)
      {
        target[index + i] = (factor * ... * entry);
        if (++i == height)
        {
          i = 0;
          index += step;
        }
      }
  }

  template <typename Entry>
  DenseMatrix<Entry> beside(const DenseMatrix<Entry> &left, const DenseMatrix<Entry> &right)
  {
    DenseMatrix<Entry> result(left.rows(), left.columns() + right.columns());
    place(result, 0, 0, left);
    place(result, 0, left.columns(), right);
    return result;
  }

  template <typename Entry>
  DenseMatrix<Entry> stacked(const DenseMatrix<Entry> &top, const DenseMatrix<Entry> &bottom)
  {
    DenseMatrix<Entry> result(top.rows() + bottom.rows(), top.columns());
    place(result, 0, 0, top);
    place(result, top.rows(), 0, bottom);
    return result;
  }

  /// [a b; c d]. An off-diagonal block that is left empty is zero.
  template <typename Entry>
  DenseMatrix<Entry> two_by_two(const DenseMatrix<Entry> &a,
                                const DenseMatrix<Entry> &b,
                                const DenseMatrix<Entry> &c,
                                const DenseMatrix<Entry> &d)
  {
    DenseMatrix<Entry> result(a.rows() + d.rows(), a.columns() + d.columns());
    place(result, 0, 0, a);
    place(result, 0, a.columns(), b);
    place(result, a.rows(), 0, c);
    place(result, a.rows(), a.columns(), d);
    return result;
  }

  template <typename Entry>
  DenseMatrix<Entry> transposed(const DenseMatrix<Entry> &a, bool conjugate = true)
  {
    DenseMatrix<Entry> result(a.columns(), a.rows());
    Entry *target = result.begin();
    const Entry *source = a.begin();
    const std::size_t height = a.rows(), width = a.columns();
    if (height == 1)
      for (std::size_t j = 0; j < width; ++j)
        target[j] = transposed(source[j], conjugate);
    else
      for (std::size_t j = 0; j < width; ++j)
        for (std::size_t i = 0; i < height; ++i)
          target[j + i * width] = transposed(*source++, conjugate);
    return result;
  }

  /// The Hermitian matrix of numbers that has the lower triangle of `a`.
  template <typename Number>
  DenseMatrix<Number> mirrored(DenseMatrix<Number> a)
  {
    for (std::size_t j = 0; j < a.columns(); ++j)
    {
      a(j, j) = std::real(a(j, j));
      for (std::size_t i = 0; i < j; ++i)
        a(i, j) = transposed(a(j, i), true);
    }
    return a;
  }

  /// The generators of the opposite triangle of the (conjugate) transpose.
  template <typename Entry>
  Triangle<Entry> transposed(const Triangle<Entry> &t, bool conjugate = true)
  {
    return {transposed(t.right, conjugate), transposed(t.transition, conjugate),
            transposed(t.left, conjugate)};
  }

  /// Generators of order zero beside the given diagonal block.
  template <typename Entry>
  Triangle<Entry> zero_triangle(const DenseMatrix<Entry> &diagonal)
  {
    return {{diagonal.rows(), 0}, {}, {0, diagonal.columns()}};
  }

  template <typename Number, typename Entry>
  DenseMatrix<Entry> scaled(Number factor, DenseMatrix<Entry> a)
  {
    for (Entry &entry : a)
      entry = factor * entry;
    return a;
  }

  /// c + a b, with the product of two entries given by `times`. Unless the structure is general,
  /// entries above the diagonal are skipped; limited() and truncated() fill them in.
  template <typename Entry, typename Times>
  DenseMatrix<Entry> plus_entry_products(DenseMatrix<Entry> c,
                                         const DenseMatrix<Entry> &a,
                                         const DenseMatrix<Entry> &b,
                                         const Times &times,
                                         Structure structure = Structure::general)
  {
    std::vector<Entry> terms;
    for (std::size_t j = 0; j < c.columns(); ++j)
      for (std::size_t i = structure == Structure::general ? 0 : j; i < c.rows(); ++i)
      {
        terms.assign(1, c(i, j));
        for (std::size_t k = 0; k < a.columns(); ++k)
          terms.push_back(times(a(i, k), b(k, j)));
        c(i, j) = entry_sum(terms);
      }
    return c;
  }

  /// c + a b. For `structure`, see plus_entry_products().
  template <typename Entry>
  [[gnu::always_inline]] inline DenseMatrix<Entry>
  plus_product(DenseMatrix<Entry> c,
               const DenseMatrix<Entry> &a,
               const DenseMatrix<Entry> &b,
               [[maybe_unused]] Structure structure = Structure::general)
  {
    if constexpr (is_nested<Entry>)
      c = plus_entry_products(
          std::move(c), a, b, [](const Entry &x, const Entry &y) { return entry_product(x, y); },
          structure);
    else
      add_product(c.begin(), c.rows(), a, b);
    return c;
  }

  template <typename Entry>
  DenseMatrix<Entry>
  minus_product(DenseMatrix<Entry> c, const DenseMatrix<Entry> &a, const DenseMatrix<Entry> &b)
  {
    return plus_product(std::move(c), scaled(-1., a), b);
  }

  template <typename Entry>
  [[gnu::always_inline]] inline DenseMatrix<Entry> product(const DenseMatrix<Entry> &a,
                                                           const DenseMatrix<Entry> &b,
                                                           Structure structure = Structure::general)
  {
    DenseMatrix<Entry> result(a.rows(), b.columns());
    if constexpr (is_nested<Entry>)
      result = plus_product(std::move(result), a, b, structure);
    else
      add_product(result.begin(), result.rows(), a, b);
    return result;
  }

  /// Applies `shrink(entry, structure)` to each entry that is a matrix. Unless the structure is
  /// general, the entries above the diagonal are replaced by the adjoints of those below.
  template <typename Entry, typename Shrink>
  DenseMatrix<Entry>
  shrunk(DenseMatrix<Entry> a, [[maybe_unused]] Structure structure, [[maybe_unused]] Shrink shrink)
  {
    if constexpr (is_nested<Entry>)
      for (std::size_t j = 0; j < a.columns(); ++j)
        for (std::size_t i = 0; i < a.rows(); ++i)
          a(i, j) = i < j && structure != Structure::general
                        ? transposed(a(j, i), true)
                        : shrink(a(i, j), i == j ? structure : Structure::general);
    return a;
  }

  /// For generators that are stored. Dense ones are returned as they are.
  template <typename Entry>
  DenseMatrix<Entry> truncated(DenseMatrix<Entry> a,
                               const Truncation &truncation,
                               Structure structure = Structure::general)
  {
    return shrunk(std::move(a), structure,
                  [&](const auto &x, Structure s) { return truncated(x, truncation, s); });
  }

  /// For intermediate results. Dense ones are returned as they are.
  template <typename Entry>
  DenseMatrix<Entry> limited(DenseMatrix<Entry> a,
                             const Truncation &truncation,
                             Structure structure = Structure::general)
  {
    return shrunk(std::move(a), structure,
                  [&](const auto &x, Structure s) { return limited(x, truncation, s); });
  }

  /// Writes a b + c d, truncated, into a part of `whole` that is zero. c and d may be left empty.
  template <typename Entry>
  [[gnu::always_inline]] inline void place_products(DenseMatrix<Entry> &whole,
                                                    std::size_t row,
                                                    std::size_t column,
                                                    [[maybe_unused]] const Truncation &truncation,
                                                    const DenseMatrix<Entry> &a,
                                                    const DenseMatrix<Entry> &b,
                                                    const DenseMatrix<Entry> &c = {},
                                                    const DenseMatrix<Entry> &d = {})
  {
    if constexpr (is_nested<Entry>)
      place(whole, row, column, truncated(plus_product(product(a, b), c, d), truncation));
    else if (a.rows() > 0 && b.columns() > 0)
    {
      add_product(&whole(row, column), whole.rows(), a, b);
      add_product(&whole(row, column), whole.rows(), c, d);
    }
  }

  /// The matrix whose generators are `change` of those of `a`, block by block.
  template <typename Number, int levels, typename Change>
  Quasiseparable<Number, levels> with_generators(const Quasiseparable<Number, levels> &a,
                                                 Change change)
  {
    std::vector<Generators<typename Quasiseparable<Number, levels>::Entry>> result;
    result.reserve(a.n_blocks());
    for (const auto &block : a.generators())
      result.push_back(change(block));
    return Quasiseparable<Number, levels>(std::move(result), a.inner_shape());
  }

  /// Calls `visit` with each of the seven generators of a block.
  template <typename Block, typename Visit>
  void for_each_generator(Block &block, Visit visit)
  {
    visit(block.diagonal);
    for (auto *triangle : {&block.lower, &block.upper})
    {
      visit(triangle->left);
      visit(triangle->transition);
      visit(triangle->right);
    }
  }
} // namespace mlqs::qs::detail
