#pragma once

#include <mlqs/exceptions.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <utility>

namespace mlqs::qs
{
  /**
   * A small matrix, stored by columns: one generator of a quasiseparable matrix. Either size may be
   * zero. A 1 x 1 matrix takes no memory from the heap.
   *
   * @tparam Entry A scalar or, in a multilevel matrix, a Nested.
   */
  template <typename Entry>
  class DenseMatrix
  {
  public:
    DenseMatrix() = default;

    /// A matrix of zeros.
    DenseMatrix(std::size_t rows, std::size_t columns)
        : n_rows(static_cast<std::uint32_t>(rows))
        , n_columns(static_cast<std::uint32_t>(columns))
        , many(rows * columns > 1 ? std::make_unique<Entry[]>(rows * columns) : nullptr)
    {
    }

    /// A matrix with the given entries, listed row by row.
    /// @throws ShapeMismatch unless there are `rows * columns` of them.
    DenseMatrix(std::size_t rows, std::size_t columns, std::initializer_list<Entry> entries)
        : DenseMatrix(rows, columns)
    {
      if (entries.size() != size())
        throw ShapeMismatch("The list of entries does not have the size of the matrix.");
      for (std::size_t k = 0; k < entries.size(); ++k)
        (*this)(k / columns, k % columns) = entries.begin()[k];
    }

    DenseMatrix(const DenseMatrix &other)
        : DenseMatrix(other.n_rows, other.n_columns)
    {
      std::copy(other.begin(), other.end(), begin());
    }

    DenseMatrix(DenseMatrix &&other) noexcept { swap(other); }

    DenseMatrix &operator=(DenseMatrix other) noexcept
    {
      swap(other);
      return *this;
    }

    std::size_t rows() const { return n_rows; }
    std::size_t columns() const { return n_columns; }
    std::size_t size() const { return rows() * columns(); }

    /// The indices are not checked.
    Entry &operator()(std::size_t i, std::size_t j) { return begin()[i + j * n_rows]; }
    const Entry &operator()(std::size_t i, std::size_t j) const { return begin()[i + j * n_rows]; }

    Entry *begin() { return many ? many.get() : &single; }
    const Entry *begin() const { return many ? many.get() : &single; }
    Entry *end() { return begin() + size(); }
    const Entry *end() const { return begin() + size(); }

  private:
    void swap(DenseMatrix &other) noexcept
    {
      std::swap(n_rows, other.n_rows);
      std::swap(n_columns, other.n_columns);
      std::swap(many, other.many);
      std::swap(single, other.single);
    }

    std::uint32_t n_rows = 0;
    std::uint32_t n_columns = 0;
    std::unique_ptr<Entry[]> many;
    Entry single{};
  };
} // namespace mlqs::qs
