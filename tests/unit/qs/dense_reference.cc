#include "dense_reference.h"

#define LAPACK_COMPLEX_CUSTOM
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <lapacke.h>

#include <stdexcept>

namespace mlqs::reference
{
  namespace
  {
    void require(bool condition)
    {
      if (!condition)
        throw std::logic_error("The dense reference was given unfit operands.");
    }

    int rows(const Dense &a)
    {
      return static_cast<int>(a.rows());
    }

    int columns(const Dense &a)
    {
      return static_cast<int>(a.columns());
    }
  } // namespace

  Dense eye(std::size_t size)
  {
    Dense result(size, size);
    for (std::size_t i = 0; i < size; ++i)
      result(i, i) = 1;
    return result;
  }

  Dense operator*(const Dense &a, const Dense &b)
  {
    require(a.columns() == b.rows());
    Dense result(a.rows(), b.columns());
    for (std::size_t j = 0; j < b.columns(); ++j)
      for (std::size_t k = 0; k < b.rows(); ++k)
        if (const Complex weight = b(k, j); weight != 0.)
          for (std::size_t i = 0; i < a.rows(); ++i)
            result(i, j) += a(i, k) * weight;
    return result;
  }

  Dense operator*(Complex factor, Dense a)
  {
    for (Complex &entry : a)
      entry *= factor;
    return a;
  }

  Dense operator+(Dense a, const Dense &b)
  {
    require(a.rows() == b.rows() && a.columns() == b.columns());
    std::transform(a.begin(), a.end(), b.begin(), a.begin(), std::plus<>());
    return a;
  }

  Dense operator-(const Dense &a, const Dense &b)
  {
    return -1. * b + a;
  }

  Dense transpose(const Dense &a)
  {
    Dense result(a.columns(), a.rows());
    for (std::size_t j = 0; j < a.columns(); ++j)
      for (std::size_t i = 0; i < a.rows(); ++i)
        result(j, i) = a(i, j);
    return result;
  }

  Dense adjoint(const Dense &a)
  {
    Dense result = transpose(a);
    for (Complex &entry : result)
      entry = std::conj(entry);
    return result;
  }

  Dense kronecker(const Dense &a, const Dense &b)
  {
    Dense result(a.rows() * b.rows(), a.columns() * b.columns());
    for (std::size_t j = 0; j < a.columns(); ++j)
      for (std::size_t i = 0; i < a.rows(); ++i)
        place(result, i * b.rows(), j * b.columns(), a(i, j) * b);
    return result;
  }

  Dense solve(Dense a, Dense right_hand_sides)
  {
    std::vector<int> pivots(a.rows());
    require(LAPACKE_zgesv(LAPACK_COL_MAJOR, rows(a), columns(right_hand_sides), a.begin(), rows(a),
                          pivots.data(), right_hand_sides.begin(), rows(right_hand_sides)) == 0);
    return right_hand_sides;
  }

  Dense cholesky(Dense a)
  {
    require(LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', rows(a), a.begin(), rows(a)) == 0);
    for (std::size_t j = 0; j < a.columns(); ++j)
      std::fill_n(&a(0, j), j, 0);
    return a;
  }

  std::vector<double> singular_values(const Dense &a)
  {
    // The zgemv of OpenBLAS 0.3.21 reads one step past the end of a row.
    Dense padded(a.rows(), a.columns() + 1);
    place(padded, 0, 0, a);
    std::vector<double> values(std::min(a.rows(), a.columns()));
    if (!values.empty())
      require(LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'N', rows(a), columns(a), padded.begin(), rows(a),
                             values.data(), nullptr, 1, nullptr, 1) == 0);
    return values;
  }

  double norm(const Dense &a)
  {
    return LAPACKE_zlange_work(LAPACK_COL_MAJOR, 'F', rows(a), columns(a), a.begin(), rows(a),
                               nullptr);
  }

  double error(const Dense &found, const Dense &expected)
  {
    const double size = norm(expected);
    return norm(found - expected) / (size > 0 ? size : 1);
  }

  Dense lower_corner(const Dense &a, std::size_t cut)
  {
    Dense result(a.rows() - cut, cut);
    for (std::size_t j = 0; j < cut; ++j)
      for (std::size_t i = cut; i < a.rows(); ++i)
        result(i - cut, j) = a(i, j);
    return result;
  }

  std::size_t rank(const Dense &a, double threshold)
  {
    const auto values = singular_values(a);
    return std::count_if(values.begin(), values.end(), [&](double x) { return x > threshold; });
  }

  bool is_block_lower_triangular(const Dense &a, const qs::Partition &partition)
  {
    const Dense flipped = transpose(a);
    std::size_t cut = 0;
    for (const std::size_t size : partition)
      if (cut += size; norm(lower_corner(flipped, cut)) != 0)
        return false;
    return true;
  }

  void place(Dense &whole, std::size_t row, std::size_t column, const Dense &block)
  {
    for (std::size_t j = 0; j < block.columns(); ++j)
      for (std::size_t i = 0; i < block.rows(); ++i)
        whole(row + i, column + j) = block(i, j);
  }

  Dense multiply_out(const std::vector<qs::Generators<Complex>> &blocks)
  {
    std::vector<std::size_t> row{0}, column{0};
    for (const auto &block : blocks)
    {
      row.push_back(row.back() + block.diagonal.rows());
      column.push_back(column.back() + block.diagonal.columns());
    }

    Dense result(row.back(), column.back());
    for (std::size_t k = 0; k < blocks.size(); ++k)
    {
      place(result, row[k], column[k], blocks[k].diagonal);
      Dense below = blocks[k].lower.right, above = blocks[k].upper.left;
      for (std::size_t later = k + 1; later < blocks.size(); ++later)
      {
        place(result, row[later], column[k], blocks[later].lower.left * below);
        place(result, row[k], column[later], above * blocks[later].upper.right);
        below = blocks[later].lower.transition * below;
        above = above * blocks[later].upper.transition;
      }
    }
    return result;
  }
} // namespace mlqs::reference
