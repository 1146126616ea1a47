#include <mlqs/qs/construction.h>
#include <mlqs/qs/reduction.h>

#include "qs/blocks.h"
#include "qs/checks.h"
#include "qs/instantiate.h"

#include <numeric>

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    /// Decides how many singular values of an off-diagonal block are kept.
    class RankRule
    {
    public:
      RankRule(const Truncation &truncation, std::size_t n_rows, double diagonal_magnitude)
          : truncation(truncation)
          , noise(round_off(n_rows))
          , scale(diagonal_magnitude)
      {
        if (!(truncation.tolerance >= 0))
          throw InvalidArgument("The truncation tolerance must not be negative.");
      }

      /// Takes note of the rows `left * weights` of the triangle, in an orthonormal basis.
      template <typename Number>
      void observe(const DenseMatrix<Number> &rows,
                   const DenseMatrix<Number> &left,
                   const DenseMatrix<Number> &weights)
      {
        for (std::size_t i = 0; i < rows.rows(); ++i)
        {
          double squared_length = 0;
          for (std::size_t j = 0; j < rows.columns(); ++j)
            squared_length += std::norm(rows(i, j));
          scale = larger(scale, std::sqrt(squared_length));
        }
        // Round-off is relative to the terms of a sum, however much they cancel.
        for (std::size_t k = 0; k < left.columns(); ++k)
          largest_term =
              larger(largest_term, largest(&left(0, k), left.rows(), 1) *
                                       largest(&weights(k, 0), weights.columns(), weights.rows()));
      }

      /// An orthonormal basis for the part of the columns of `a` that is worth keeping.
      template <typename Number>
      DenseMatrix<Number> basis(const DenseMatrix<Number> &a) const
      {
        const double size = magnitude(a);
        if (!std::isfinite(scale + largest_term + size))
          throw InvalidArgument("Cannot reduce a matrix that is not finite.");
        const double threshold = std::max(truncation.tolerance * scale, noise * largest_term);
        return dominant_basis(a, size, {threshold, noise, truncation.max_order});
      }

    private:
      template <typename Number>
      static double largest(const Number *first, std::size_t count, std::size_t stride)
      {
        double result = 0;
        for (std::size_t i = 0; i < count; ++i)
          result = std::max(result, magnitude(first[i * stride]));
        return result;
      }

      Truncation truncation;
      double noise;
      double scale;
      double largest_term = 0;
    };

    /// Sets the left generator and the transition of a block from `rows`: the block's own
    /// `n_own` rows of the triangle, then the later ones that pass through it. `weighted` has their
    /// singular values and left singular vectors. Returns the rows in the new basis.
    template <typename Number>
    DenseMatrix<Number> compress_rows(const DenseMatrix<Number> &rows,
                                      const DenseMatrix<Number> &weighted,
                                      std::size_t n_own,
                                      const RankRule &rule,
                                      Triangle<Number> &block)
    {
      const auto basis = rule.basis(weighted);
      block.left = part(basis, 0, n_own, 0, basis.columns());
      block.transition = part(basis, n_own, basis.rows() - n_own, 0, basis.columns());
      return product(transposed(basis), rows);
    }

    /// `lower(k)` gives the generators of block k.
    template <typename Number, typename Source>
    std::vector<Triangle<Number>>
    reduced_triangle(std::size_t n_blocks, Source lower, RankRule rule)
    {
      // The columns before block k reach its states through weights[k] Q, where Q has orthonormal
      // rows. Q changes no singular value, so it is never formed.
      std::vector<DenseMatrix<Number>> weights(n_blocks + 1);
      for (std::size_t k = 0; k < n_blocks; ++k)
      {
        const Triangle<Number> &given = lower(k);
        rule.observe(product(given.left, weights[k]), given.left, weights[k]);
        weights[k + 1] = gramian_factor(given.transition, weights[k], given.right);
      }

      // `later` maps the given states behind a block to the new ones.
      std::vector<Triangle<Number>> result(n_blocks);
      DenseMatrix<Number> later;
      for (std::size_t k = n_blocks; k-- > 0;)
      {
        const Triangle<Number> &given = lower(k);
        result[k].right = product(later, given.right);
        DenseMatrix<Number> rows(given.left.rows() + later.rows(), given.left.columns());
        place(rows, 0, 0, given.left);
        place_products(rows, given.left.rows(), 0, {}, later, given.transition);
        later = compress_rows(rows, product(rows, weights[k]), given.left.rows(), rule, result[k]);
      }
      return result;
    }

    template <typename Number>
    std::vector<Triangle<Number>>
    triangle_from_dense(const DenseMatrix<Number> &a, const Partition &partition, RankRule rule)
    {
      std::size_t first = 0;
      for (const std::size_t size : partition)
      {
        rule.observe(part(a, first, size, 0, first), {}, {});
        first += size;
      }

      std::vector<Triangle<Number>> result(partition.size());
      DenseMatrix<Number> later(0, first);
      for (std::size_t k = partition.size(); k-- > 0;)
      {
        first -= partition[k];
        std::tie(later, result[k].right) = split_columns(later, first);
        const auto rows = stacked(part(a, first, partition[k], 0, first), later);
        later = compress_rows(rows, rows, partition[k], rule, result[k]);
      }
      return result;
    }

    template <typename Number>
    Quasiseparable<Number> reduce_one_level(const Quasiseparable<Number> &a,
                                            const Truncation &truncation,
                                            Structure structure)
    {
      const auto &blocks = a.generators();
      const RankRule rule(truncation, a.rows(), magnitude(a));
      const bool general = structure == Structure::general;
      auto lower = reduced_triangle<Number>(
          blocks.size(), [&](std::size_t k) -> auto & { return blocks[k].lower; }, rule);
      std::vector<Triangle<Number>> upper;
      upper.reserve(blocks.size());
      for (std::size_t k = 0; general && k < blocks.size(); ++k)
        upper.push_back(transposed(blocks[k].upper));
      upper = reduced_triangle<Number>(
          upper.size(), [&](std::size_t k) -> auto & { return upper[k]; }, rule);

      std::vector<Generators<Number>> result(blocks.size());
      for (std::size_t k = 0; k < blocks.size(); ++k)
      {
        result[k].diagonal = general ? blocks[k].diagonal : mirrored(blocks[k].diagonal);
        result[k].upper = transposed(general ? upper[k] : lower[k]);
        result[k].lower = std::move(lower[k]);
      }
      return Quasiseparable<Number>(std::move(result));
    }
  } // namespace

  template <typename Number, int levels>
  Quasiseparable<Number, levels> reduce(const Quasiseparable<Number, levels> &matrix,
                                        const Truncation &truncation,
                                        Structure structure)
  {
    if (structure != Structure::general)
      require_square_blocks(matrix);
    if constexpr (levels == 1)
      return reduce_one_level(matrix, truncation, structure);
    else
    {
      const auto shrink = [&](const auto &entry, Structure s)
      { return reduced(entry, truncation, s); };
      const auto shrunk_triangle = [&](const auto &t) -> std::decay_t<decltype(t)>
      {
        return {shrunk(t.left, Structure::general, shrink),
                shrunk(t.transition, Structure::general, shrink),
                shrunk(t.right, Structure::general, shrink)};
      };
      return with_generators(matrix,
                             [&](auto block)
                             {
                               block.diagonal = shrunk(block.diagonal, structure, shrink);
                               block.lower = shrunk_triangle(block.lower);
                               block.upper = structure == Structure::general
                                                 ? shrunk_triangle(block.upper)
                                                 : transposed(block.lower);
                               return block;
                             });
    }
  }

  template <typename Number>
  Quasiseparable<Number> from_dense(const DenseMatrix<Number> &matrix,
                                    const Partition &partition,
                                    const Truncation &truncation)
  {
    const std::size_t size = std::accumulate(partition.begin(), partition.end(), std::size_t(0));
    if (matrix.rows() != size || matrix.columns() != size)
      throw ShapeMismatch("The blocks add up to " + std::to_string(size) +
                          " rows and columns, but the matrix is " + std::to_string(matrix.rows()) +
                          " x " + std::to_string(matrix.columns()) + ".");

    std::vector<Generators<Number>> result(partition.size());
    double diagonal_magnitude = 0;
    for (std::size_t k = 0, first = 0; k < partition.size(); first += partition[k++])
    {
      result[k].diagonal = part(matrix, first, partition[k], first, partition[k]);
      diagonal_magnitude = larger(diagonal_magnitude, magnitude(result[k].diagonal));
    }

    const RankRule rule(truncation, size, diagonal_magnitude);
    auto lower = triangle_from_dense(matrix, partition, rule);
    const auto upper = triangle_from_dense(transposed(matrix), partition, rule);
    for (std::size_t k = 0; k < partition.size(); ++k)
    {
      result[k].lower = std::move(lower[k]);
      result[k].upper = transposed(upper[k]);
    }
    return Quasiseparable<Number>(std::move(result));
  }

#define INSTANTIATE(Number, levels)                                                                \
  template Quasiseparable<Number, levels> reduce(const Quasiseparable<Number, levels> &,           \
                                                 const Truncation &, Structure);
  MLQS_FOR_THREE_LEVELS(INSTANTIATE)

#define INSTANTIATE_DENSE(Number, levels)                                                          \
  template Quasiseparable<Number, levels> from_dense(const DenseMatrix<Number> &,                  \
                                                     const Partition &, const Truncation &);
  MLQS_FOR_LEVEL(INSTANTIATE_DENSE, 1)
} // namespace mlqs::qs
