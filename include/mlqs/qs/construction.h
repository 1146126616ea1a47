#pragma once

#include <mlqs/grid_shape.h>
#include <mlqs/qs/reduction.h>

#include <functional>

namespace mlqs::qs
{
  /// Blocks of `block_size`, and a shorter last one if that does not divide `size`.
  Partition uniform_partition(std::size_t size, std::size_t block_size = 1);

  /// The matrix with `entry(i, j)` on the given numbers of diagonals below and above the main one.
  /// Its orders are these bandwidths, whatever the partition.
  template <typename Number>
  Quasiseparable<Number> from_banded(const Partition &partition,
                                     std::size_t lower_bandwidth,
                                     std::size_t upper_bandwidth,
                                     const std::function<Number(std::size_t, std::size_t)> &entry);

  /// Finds generators for a square matrix, in time proportional to its number of entries.
  template <typename Number>
  Quasiseparable<Number> from_dense(const DenseMatrix<Number> &matrix,
                                    const Partition &partition,
                                    const Truncation &truncation = {});

  /// The columns and values of one row of a sparse matrix, in any order. Repeated columns add up.
  template <typename Number>
  using SparseRow = std::vector<std::pair<std::size_t, Number>>;

  /**
   * The two-level form of a sparse matrix that is block banded on `grid`, in linear time. The outer
   * level runs over the lines y = const. The orders are the bandwidths found in y and in x.
   *
   * @param read_row Appends the entries of a row to an empty list.
   * @param block_size Nodes per generator block of the inner level.
   * @param max_bandwidth How many nodes apart, in x or y, two coupled nodes may lie. Zero allows
   *   half of the grid's side, and at least two.
   * @throws StructureMismatch naming the first nonzero entry that lies outside this band.
   */
  template <typename Number>
  Quasiseparable<Number, 2>
  from_sparse(const GridShape &grid,
              const std::function<void(std::size_t, SparseRow<Number> &)> &read_row,
              std::size_t block_size = 1,
              std::size_t max_bandwidth = 0);

  /// The identity with the given partitions, one for each level.
  template <typename Number, int levels = 1>
  Quasiseparable<Number, levels> identity(const Shape &shape);

  /// The Kronecker product, one level above `inner`. All its entries share one copy of `inner`.
  template <typename Number, int levels>
  Quasiseparable<Number, levels + 1> kronecker(const Quasiseparable<Number> &outer,
                                               const Quasiseparable<Number, levels> &inner);

  /// The same matrix with neighbouring blocks of its outermost level merged.
  /// @throws ShapeMismatch unless each block of `coarse` is a union of blocks of the matrix.
  template <typename Number, int levels>
  Quasiseparable<Number, levels> aggregate(const Quasiseparable<Number, levels> &matrix,
                                           const Partition &coarse);

  /// Every scalar entry of the matrix.
  template <typename Number, int levels>
  DenseMatrix<Number> to_dense(const Quasiseparable<Number, levels> &matrix);
} // namespace mlqs::qs
