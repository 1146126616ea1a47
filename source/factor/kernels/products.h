#pragma once

#include "factor/kernels/matrix.h"

namespace mlqs::detail::MLQS_KERNELS
{
  /// What a product is known to be. Of a symmetric one only the lower triangle is computed; it is
  /// then mirrored, unless the shape is `lower`.
  enum class Shape
  {
    general,
    symmetric,
    lower
  };

  inline Shape symmetric_if(bool symmetric)
  {
    return symmetric ? Shape::symmetric : Shape::general;
  }

  /// They allow wider tiles, and tiles of three that leave no thin remainder.
  template <typename P>
  constexpr bool has_32_registers = sizeof(typename P::Part) == 64;

  /// result = start + a b or start - a b, in tiles that stay in registers. `start` may be empty,
  /// for zero, or the result itself.
  template <typename P, bool subtract, bool conjugate_b>
  struct TiledProduct
  {
    Matrix<P> result;
    Matrix<P> start;
    Matrix<P> a;
    Matrix<P> b;

    template <int height, int width>
    [[gnu::always_inline]] void tile(int row, int column) const
    {
      P sum[height][width];
#pragma GCC unroll 4
      for (int i = 0; i < height; ++i)
#pragma GCC unroll 4
        for (int j = 0; j < width; ++j)
          sum[i][j] = start.data ? start(row + i, column + j) : P::zero();

      const P *left = &a(row, 0);
      const P *right = &b(0, column);
      for (int k = a.n_columns; k > 0; --k, left += a.column_step, right += b.row_step)
      {
#pragma GCC unroll 4
        for (int j = 0; j < width; ++j)
        {
          const P &entry = right[j * b.column_step];
          const P factor = conjugate_b ? entry.conjugate() : entry;
#pragma GCC unroll 4
          for (int i = 0; i < height; ++i)
            sum[i][j].template accumulate<subtract>(left[i * a.row_step], factor);
        }
      }

#pragma GCC unroll 4
      for (int i = 0; i < height; ++i)
#pragma GCC unroll 4
        for (int j = 0; j < width; ++j)
          result(row + i, column + j) = sum[i][j];
    }

    /// Covers a result of one column.
    template <int height>
    [[gnu::always_inline]] void cover_column(int row) const
    {
      for (; row + height <= result.n_rows; row += height)
        tile<height, 1>(row, 0);
      if constexpr (height > 1)
        cover_column<height - 1>(row);
    }

    /// Covers `height` rows.
    template <int height>
    [[gnu::always_inline]] void cover_rows(int row, bool lower_only) const
    {
      const int end = lower_only ? row + height : result.n_columns;
      int column = 0;
      if constexpr (has_32_registers<P>)
      {
        if (P::is_complex && end % 2 == 1 && end > 1)
        {
          tile<height, 3>(row, 0);
          column = 3;
        }
        for (; !P::is_complex && column + 4 <= end; column += 4)
          tile<height, 4>(row, column);
      }
      for (; column + 2 <= end; column += 2)
        tile<height, 2>(row, column);
      if (column < end)
        tile<height, 1>(row, column);
    }

    /// Covers rows from `row` on with tiles of this height, and the rest with lower ones.
    template <int height>
    [[gnu::always_inline]] void cover(int row, bool lower_only) const
    {
      for (; row + height <= result.n_rows; row += height)
        cover_rows<height>(row, lower_only);
      if constexpr (height > 1)
        cover<height / 2>(row, lower_only);
    }
  };

  template <bool subtract, bool conjugate_b, typename P>
  [[gnu::noinline]] void product(const Matrix<P> &result,
                                 const Matrix<P> &start,
                                 const Matrix<P> &a,
                                 const Matrix<P> &b,
                                 Shape shape)
  {
    // Eight independent sums keep two multiply-add units busy.
    constexpr int height = P::is_complex ? 2 : 4;
    const TiledProduct<P, subtract, conjugate_b> tiles{result, start, a, b};
    if (result.n_columns == 1)
      tiles.template cover_column<4>(0);
    else
    {
      int row = 0;
      if constexpr (has_32_registers<P> && P::is_complex)
        if (result.n_rows % 2 == 1 && result.n_rows > 1)
        {
          tiles.template cover_rows<3>(0, shape != Shape::general);
          row = 3;
        }
      tiles.template cover<height>(row, shape != Shape::general);
    }
    if (shape == Shape::symmetric)
      result.template mirror<conjugate_b>();
  }

  /// result = start + a b. With `conjugate_b`, "symmetric" means Hermitian.
  template <bool conjugate_b = false, typename P>
  void multiply_add(const Matrix<P> &result,
                    const Matrix<P> &start,
                    const Matrix<P> &a,
                    const Matrix<P> &b,
                    Shape shape = Shape::general)
  {
    product<false, conjugate_b && P::is_complex>(result, start, a, b, shape);
  }

  /// result = a b
  template <bool conjugate_b = false, typename P>
  void multiply(const Matrix<P> &result,
                const Matrix<P> &a,
                const Matrix<P> &b,
                Shape shape = Shape::general)
  {
    multiply_add<conjugate_b>(result, {}, a, b, shape);
  }

  /// result = start - a b
  template <typename P>
  void multiply_subtract(const Matrix<P> &result,
                         const Matrix<P> &start,
                         const Matrix<P> &a,
                         const Matrix<P> &b,
                         Shape shape = Shape::general)
  {
    product<true, false>(result, start, a, b, shape);
  }

  /// a b, in a new matrix.
  template <typename P>
  Matrix<P> new_product(const Matrix<P> &a, const Matrix<P> &b, Workspace<P> &workspace)
  {
    const Matrix<P> result = workspace.matrix(a.n_rows, b.n_columns);
    multiply(result, a, b);
    return result;
  }
} // namespace mlqs::detail::MLQS_KERNELS
