#pragma once

#include <mlqs/qs/quasiseparable.h>

// Dense linear algebra that shares no code with the library. Real matrices are held as complex.
namespace mlqs::reference
{
  using Complex = std::complex<double>;
  using Dense = qs::DenseMatrix<Complex>;

  Dense eye(std::size_t size);
  Dense operator*(const Dense &a, const Dense &b);
  Dense operator*(Complex factor, Dense a);
  Dense operator+(Dense a, const Dense &b);
  Dense operator-(const Dense &a, const Dense &b);
  Dense transpose(const Dense &a);
  Dense adjoint(const Dense &a);
  Dense kronecker(const Dense &a, const Dense &b);

  Dense solve(Dense a, Dense right_hand_sides);
  Dense cholesky(Dense a);
  std::vector<double> singular_values(const Dense &a);
  double norm(const Dense &a);

  /// The norm of the difference, relative to that of `expected` unless that is zero.
  double error(const Dense &found, const Dense &expected);

  /// The rows from `cut` on, and the columns before it.
  Dense lower_corner(const Dense &a, std::size_t cut);

  /// The number of singular values above `threshold`.
  std::size_t rank(const Dense &a, double threshold);

  /// Whether all entries above the diagonal blocks are zero.
  bool is_block_lower_triangular(const Dense &a, const qs::Partition &partition);

  void place(Dense &whole, std::size_t row, std::size_t column, const Dense &block);

  template <typename Number>
  Dense expand(const std::vector<Number> &vector)
  {
    Dense result(vector.size(), 1);
    std::copy(vector.begin(), vector.end(), result.begin());
    return result;
  }

  template <typename Number, int levels>
  Dense expand(const qs::Quasiseparable<Number, levels> &matrix);

  inline Dense expand_entry(Complex entry, std::size_t size)
  {
    return entry * eye(size);
  }

  template <typename Number, int levels>
  Dense expand_entry(const qs::Nested<Number, levels> &entry, std::size_t size)
  {
    return entry.factor() * (entry.matrix() ? expand(*entry.matrix()) : eye(size));
  }

  template <typename Entry>
  Dense expand(const qs::DenseMatrix<Entry> &a, std::size_t entry_size = 1)
  {
    Dense result(a.rows() * entry_size, a.columns() * entry_size);
    for (std::size_t j = 0; j < a.columns(); ++j)
      for (std::size_t i = 0; i < a.rows(); ++i)
        place(result, i * entry_size, j * entry_size, expand_entry(a(i, j), entry_size));
    return result;
  }

  /// Multiplies out the generators, as the definition of a quasiseparable matrix says.
  Dense multiply_out(const std::vector<qs::Generators<Complex>> &blocks);

  template <typename Number, int levels>
  Dense expand(const qs::Quasiseparable<Number, levels> &matrix)
  {
    const auto dense = [&](const auto &generator)
    { return expand(generator, matrix.entry_size()); };
    std::vector<qs::Generators<Complex>> blocks;
    blocks.reserve(matrix.n_blocks());
    for (const auto &[diagonal, lower, upper] : matrix.generators())
      blocks.push_back({dense(diagonal),
                        {dense(lower.left), dense(lower.transition), dense(lower.right)},
                        {dense(upper.left), dense(upper.transition), dense(upper.right)}});
    return multiply_out(blocks);
  }
} // namespace mlqs::reference
