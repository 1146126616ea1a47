#pragma once

#include <mlqs/exceptions.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <type_traits>
#include <utility>

namespace mlqs::detail
{
  /// Each operation makes and drops several small matrices a block, so a thread reuses their
  /// memory.
  // NOLINTBEGIN(readability-redundant-declaration): base/block_cache.h declares them too
  void *allocate_block(std::size_t bytes);
  void release_block(void *block, std::size_t bytes) noexcept;
  // NOLINTEND(readability-redundant-declaration)
} // namespace mlqs::detail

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
    {
      if (size() <= 1)
        return;
      // Up to four entries take two overlapping pairs, which is quicker than a call of memset.
      Entry *const first = allocate();
      if (std::is_trivial_v<Entry> && size() <= 4)
        for (Entry *const pair : {first, first + size() - 2})
          std::uninitialized_value_construct_n(pair, 2);
      else
        std::uninitialized_value_construct_n(first, size());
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
        : n_rows(other.n_rows)
        , n_columns(other.n_columns)
        , single(other.single)
    {
      if (other.many)
        std::uninitialized_copy_n(other.many, size(), allocate());
    }

    DenseMatrix(DenseMatrix &&other) noexcept
        : n_rows(std::exchange(other.n_rows, 0))
        , n_columns(std::exchange(other.n_columns, 0))
        , many(std::exchange(other.many, nullptr))
        , single(std::move(other.single))
    {
    }

    DenseMatrix &operator=(DenseMatrix other) noexcept
    {
      swap(other);
      return *this;
    }

    ~DenseMatrix()
    {
      if (!many)
        return;
      std::destroy_n(many, size());
      mlqs::detail::release_block(many, size() * sizeof(Entry));
    }

    std::size_t rows() const { return n_rows; }
    std::size_t columns() const { return n_columns; }
    std::size_t size() const { return rows() * columns(); }

    /// The indices are not checked.
    Entry &operator()(std::size_t i, std::size_t j) { return begin()[i + j * n_rows]; }
    const Entry &operator()(std::size_t i, std::size_t j) const { return begin()[i + j * n_rows]; }

    Entry *begin() { return many ? many : &single; }
    const Entry *begin() const { return many ? many : &single; }
    Entry *end() { return begin() + size(); }
    const Entry *end() const { return begin() + size(); }

  private:
    Entry *allocate()
    {
      return many = static_cast<Entry *>(mlqs::detail::allocate_block(size() * sizeof(Entry)));
    }

    void swap(DenseMatrix &other) noexcept
    {
      std::swap(n_rows, other.n_rows);
      std::swap(n_columns, other.n_columns);
      std::swap(many, other.many);
      std::swap(single, other.single);
    }

    std::uint32_t n_rows = 0;
    std::uint32_t n_columns = 0;
    Entry *many = nullptr;
    Entry single{};
  };
} // namespace mlqs::qs
