#pragma once

#include "factor/kernel_interface.h"
#include "factor/kernels/pack.h"

namespace mlqs::detail::MLQS_KERNELS
{
  /// A view of a small dense matrix of packs: a different matrix in every lane.
  template <typename P>
  struct Matrix
  {
    P *data = nullptr;
    int n_rows = 0;
    int n_columns = 0;
    std::ptrdiff_t row_step = 0;
    std::ptrdiff_t column_step = 0;

    P &operator()(int i, int j) const { return data[i * row_step + j * column_step]; }

    Matrix t() const { return {data, n_columns, n_rows, column_step, row_step}; }

    Matrix transposed_if(bool transpose) const { return transpose ? t() : *this; }

    Matrix block(int first_row, int first_column, int height, int width) const
    {
      return {&(*this)(first_row, first_column), height, width, row_step, column_step};
    }

    Matrix rows(int first, int count) const { return block(first, 0, count, n_columns); }
    Matrix columns(int first, int count) const { return block(0, first, n_rows, count); }
    Matrix last_rows(int count) const { return rows(n_rows - count, count); }

    /// Calls `action(entry, i, j)` for every entry.
    template <typename Action>
    void for_each(const Action &action) const
    {
      // A local copy, as the compiler must assume that a store to a pack changes anything else.
      const Matrix view = *this;
      for (int i = 0; i < view.n_rows; ++i)
        for (int j = 0; j < view.n_columns; ++j)
          action(view(i, j), i, j);
    }

    void set_zero() const
    {
      for_each([](P &entry, int, int) { entry = P::zero(); });
    }

    void set_identity() const
    {
      for_each([](P &entry, int i, int j) { entry = i == j ? P::one() : P::zero(); });
    }

    void assign(const Matrix source) const
    {
      for_each([source](P &entry, int i, int j) { entry = source(i, j); });
    }

    [[gnu::flatten]] void assign_shifted(const Matrix source, int distance) const
    {
      const LaneShift<P> shift(distance);
      for_each([source, shift](P &entry, int i, int j) { entry = shift(source(i, j)); });
    }

    [[gnu::flatten]] void add_shifted(const Matrix source, int distance) const
    {
      const LaneShift<P> shift(distance);
      for_each([source, shift](P &entry, int i, int j) { entry += shift(source(i, j)); });
    }

    /// Copies the lower triangle to the upper.
    template <bool conjugate = false>
    void mirror() const
    {
      const Matrix view = *this;
      for (int i = 1; i < view.n_rows; ++i)
        for (int j = 0; j < i; ++j)
          view(j, i) = conjugate ? view(i, j).conjugate() : view(i, j);
    }
  };

  /// Matrices of one shape, one after another.
  template <typename P>
  struct Matrices
  {
    Matrix<P> first;
    std::ptrdiff_t step = 0;

    Matrix<P> operator[](int k) const
    {
      Matrix<P> matrix = first;
      matrix.data += k * step;
      return matrix;
    }

    Matrices block(int first_row, int first_column, int height, int width) const
    {
      return {first.block(first_row, first_column, height, width), step};
    }
  };

  /// Hands out uninitialised matrices. Passed by value, so that a function's temporaries are
  /// released when it returns.
  template <typename P>
  class Workspace
  {
  public:
    /// Packs left free at the two ends, for LaneShift.
    static constexpr std::size_t margins = 2;

    Workspace(void *memory, std::size_t bytes)
        : next(static_cast<P *>(memory) + 1)
        , end(static_cast<P *>(memory) + bytes / sizeof(P) - 1)
    {
    }

    Matrices<P> matrices(int count, int n_rows, int n_columns)
    {
      // Long rows get an odd length, or a column would fall into a few cache sets.
      const std::ptrdiff_t row_step = n_columns > 8 ? n_columns | 1 : n_columns;
      const Matrices<P> result{{next, n_rows, n_columns, row_step, 1}, n_rows * row_step};
      if (end - next < count * result.step)
        workspace_exhausted();
      next += count * result.step;
      return result;
    }

    Matrix<P> matrix(int n_rows, int n_columns) { return matrices(1, n_rows, n_columns).first; }

  private:
    P *next;
    P *end;
  };
} // namespace mlqs::detail::MLQS_KERNELS
