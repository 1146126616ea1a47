#include <mlqs/qs/construction.h>

#include "qs/blocks.h"
#include "qs/checks.h"
#include "qs/instantiate.h"

namespace mlqs::qs
{
  using namespace detail;

  namespace
  {
    /// The lower generators of the rows first, ..., end - 1 of a band. What a sweep carries from
    /// block to block is simply the last `bandwidth` unknowns.
    template <typename Entry, typename Read>
    Triangle<Entry> band_triangle(
        std::size_t first, std::size_t end, bool is_last, std::size_t bandwidth, const Read &entry)
    {
      const std::size_t in = std::min(bandwidth, first),
                        out = is_last ? 0 : std::min(bandwidth, end);
      Triangle<Entry> result{{end - first, in}, {out, in}, {out, end - first}};
      for (std::size_t j = first - in; j < first; ++j)
        for (std::size_t i = first; i < end && i - j <= bandwidth; ++i)
          result.left(i - first, j + in - first) = entry(i, j);
      for (std::size_t j = end - out; j < end; ++j)
        (j < first ? result.transition(j + out - end, j + in - first)
                   : result.right(j + out - end, j - first)) = Entry(1.);
      return result;
    }

    template <typename Entry, typename Read>
    std::vector<Generators<Entry>> band_generators(const Partition &partition,
                                                   std::size_t below,
                                                   std::size_t above,
                                                   const Read &entry)
    {
      // Transposed here and again with the triangle, so that the upper one reads like the lower.
      const auto flipped = [&](std::size_t i, std::size_t j)
      { return transposed(entry(j, i), false); };
      std::vector<Generators<Entry>> result(partition.size());
      for (std::size_t k = 0, first = 0; k < partition.size(); first += partition[k++])
      {
        const std::size_t size = partition[k];
        const bool is_last = k + 1 == partition.size();
        result[k].diagonal = {size, size};
        for (std::size_t j = 0; j < size; ++j)
          for (std::size_t i = 0; i < size; ++i)
            if (i < j ? j - i <= above : i - j <= below)
              result[k].diagonal(i, j) = entry(first + i, first + j);
        result[k].lower = band_triangle<Entry>(first, first + size, is_last, below, entry);
        result[k].upper =
            transposed(band_triangle<Entry>(first, first + size, is_last, above, flipped), false);
      }
      return result;
    }

    /// How far a matrix reaches along one direction of a grid.
    struct Band
    {
      std::size_t below = 0;
      std::size_t above = 0;

      void include(std::size_t row, std::size_t column)
      {
        std::size_t &side = row > column ? below : above;
        side = std::max(side, row > column ? row - column : column - row);
      }

      bool exceeds(std::size_t max_bandwidth, std::size_t side) const
      {
        return std::max(below, above) >
               (max_bandwidth > 0 ? max_bandwidth : std::max<std::size_t>(2, side / 2));
      }
    };

    [[noreturn]] void refuse_entry(const GridShape &grid, std::size_t row, std::size_t column)
    {
      const auto pair = [](std::size_t a, std::size_t b)
      { return "(" + std::to_string(a) + ", " + std::to_string(b) + ")"; };
      throw StructureMismatch(
          "Entry " + pair(row, column) + " of the matrix couples the nodes " +
          pair(row % grid.nx, row / grid.nx) + " and " + pair(column % grid.nx, column / grid.nx) +
          " of a grid of " + std::to_string(grid.nx) + " x " + std::to_string(grid.ny) +
          " nodes, which are too far apart for a block banded matrix. The likely cause is the "
          "numbering: node (i, j) must be unknown i + nx * j. If the band really is this wide, "
          "pass a larger max_bandwidth.");
    }

    template <typename Number, typename Read>
    std::pair<Band, Band>
    find_bands(const GridShape &grid, const Read &read_row, std::size_t max_bandwidth)
    {
      Band x, y;
      SparseRow<Number> entries;
      for (std::size_t row = 0; row < grid.n_nodes(); ++row)
      {
        entries.clear();
        read_row(row, entries);
        for (const auto &[column, value] : entries)
        {
          if (column >= grid.n_nodes())
            throw ShapeMismatch("Row " + std::to_string(row) + " has an entry in column " +
                                std::to_string(column) + ", beyond the last node of the grid.");
          if (value == Number(0))
            continue;
          x.include(row % grid.nx, column % grid.nx);
          y.include(row / grid.nx, column / grid.nx);
          if (x.exceeds(max_bandwidth, grid.nx) || y.exceeds(max_bandwidth, grid.ny))
            refuse_entry(grid, row, column);
        }
      }
      return {x, y};
    }

    template <typename Entry>
    Generators<Entry> merged(const Generators<Entry> &a, const Generators<Entry> &b)
    {
      const auto times = [](const auto &x, const auto &y) { return truncated(product(x, y), {}); };
      return {two_by_two(a.diagonal, times(a.upper.left, b.upper.right),
                         times(b.lower.left, a.lower.right), b.diagonal),
              {stacked(a.lower.left, times(b.lower.left, a.lower.transition)),
               times(b.lower.transition, a.lower.transition),
               beside(times(b.lower.transition, a.lower.right), b.lower.right)},
              {stacked(times(a.upper.left, b.upper.transition), b.upper.left),
               times(a.upper.transition, b.upper.transition),
               beside(a.upper.right, times(a.upper.transition, b.upper.right))}};
    }
  } // namespace

  Partition uniform_partition(std::size_t size, std::size_t block_size)
  {
    if (block_size == 0)
      throw InvalidArgument("The block size must be at least 1.");
    Partition result(size / block_size, block_size);
    if (size % block_size != 0)
      result.push_back(size % block_size);
    return result;
  }

  template <typename Number>
  Quasiseparable<Number> from_banded(const Partition &partition,
                                     std::size_t lower_bandwidth,
                                     std::size_t upper_bandwidth,
                                     const std::function<Number(std::size_t, std::size_t)> &entry)
  {
    return Quasiseparable<Number>(
        band_generators<Number>(partition, lower_bandwidth, upper_bandwidth, entry));
  }

  template <typename Number>
  Quasiseparable<Number, 2>
  from_sparse(const GridShape &grid,
              const std::function<void(std::size_t, SparseRow<Number> &)> &read_row,
              std::size_t block_size,
              std::size_t max_bandwidth)
  {
    const Partition line = uniform_partition(grid.nx, block_size);
    Band x, y;
    std::tie(x, y) = find_bands<Number>(grid, read_row, max_bandwidth);

    const auto coupling = [&](std::size_t row_line, std::size_t column_line) -> Nested<Number, 1>
    {
      DenseMatrix<Number> band(x.below + 1 + x.above, grid.nx);
      SparseRow<Number> entries;
      for (std::size_t i = 0; i < grid.nx; ++i)
      {
        entries.clear();
        read_row(i + grid.nx * row_line, entries);
        for (const auto &[column, value] : entries)
          if (column / grid.nx == column_line && value != Number(0))
            band(column % grid.nx + x.below - i, i) += value;
      }
      if (magnitude(band) == 0)
        return {};
      return Quasiseparable<Number>(band_generators<Number>(line, x.below, x.above,
                                                            [&](std::size_t i, std::size_t j)
                                                            { return band(j + x.below - i, i); }));
    };
    return Quasiseparable<Number, 2>(
        band_generators<Nested<Number, 1>>(uniform_partition(grid.ny), y.below, y.above, coupling),
        {line});
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> identity(const Shape &shape)
  {
    if (shape.size() != levels)
      throw ShapeMismatch("The identity needs one partition for each of its " +
                          std::to_string(levels) + " levels.");
    using Entry = typename Quasiseparable<Number, levels>::Entry;
    return Quasiseparable<Number, levels>(
        band_generators<Entry>(shape[0], 0, 0, [](std::size_t, std::size_t) { return Entry(1.); }),
        {shape.begin() + 1, shape.end()});
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels + 1> kronecker(const Quasiseparable<Number> &outer,
                                               const Quasiseparable<Number, levels> &inner)
  {
    using Entry = Nested<Number, levels>;
    const auto times = [](const DenseMatrix<Number> &a, const Entry &unit)
    {
      DenseMatrix<Entry> result(a.rows(), a.columns());
      std::transform(a.begin(), a.end(), result.begin(), [&](Number x) { return x * unit; });
      return result;
    };
    // Each block of the product holds `inner` once: in the generator at its far end.
    const Entry shared(inner), one(1.);
    std::vector<Generators<Entry>> result;
    result.reserve(outer.n_blocks());
    for (const auto &[diagonal, lower, upper] : outer.generators())
      result.push_back(
          {times(diagonal, shared),
           {times(lower.left, shared), times(lower.transition, one), times(lower.right, one)},
           {times(upper.left, one), times(upper.transition, one), times(upper.right, shared)}});
    return Quasiseparable<Number, levels + 1>(std::move(result), inner.shape());
  }

  template <typename Number, int levels>
  Quasiseparable<Number, levels> aggregate(const Quasiseparable<Number, levels> &matrix,
                                           const Partition &coarse)
  {
    std::vector<Generators<typename Quasiseparable<Number, levels>::Entry>> result;
    result.reserve(coarse.size());
    auto fine = matrix.generators().begin();
    const auto end = matrix.generators().end();
    while (fine != end && result.size() < coarse.size())
    {
      const std::size_t size = coarse[result.size()];
      auto block = *fine++;
      while (fine != end && block.diagonal.rows() < size)
        block = merged(block, *fine++);
      if (block.diagonal.rows() != size)
        throw ShapeMismatch("Block " + std::to_string(result.size()) +
                            " of the coarse partition is not a union of blocks of the matrix.");
      result.push_back(std::move(block));
    }
    if (fine != end || result.size() != coarse.size())
      throw ShapeMismatch("The coarse partition does not add up to the size of the matrix.");
    return Quasiseparable<Number, levels>(std::move(result), matrix.inner_shape());
  }

  template <typename Number, int levels>
  DenseMatrix<Number> to_dense(const Quasiseparable<Number, levels> &matrix)
  {
    DenseMatrix<Number> result(matrix.rows(), matrix.columns());
    std::vector<Number> unit(matrix.columns());
    for (std::size_t j = 0; j < unit.size(); ++j)
    {
      unit[j] = 1;
      matrix.vmult_add(result.begin() + j * result.rows(), unit.data());
      unit[j] = 0;
    }
    return result;
  }

#define INSTANTIATE_SPARSE(Number, levels)                                                         \
  template Quasiseparable<Number> from_banded(                                                     \
      const Partition &, std::size_t, std::size_t,                                                 \
      const std::function<Number(std::size_t, std::size_t)> &);                                    \
  template Quasiseparable<Number, 2> from_sparse(                                                  \
      const GridShape &, const std::function<void(std::size_t, SparseRow<Number> &)> &,            \
      std::size_t, std::size_t);
  MLQS_FOR_LEVEL(INSTANTIATE_SPARSE, 1)

#define INSTANTIATE_KRONECKER(Number, levels)                                                      \
  template Quasiseparable<Number, (levels) + 1> kronecker(const Quasiseparable<Number> &,          \
                                                          const Quasiseparable<Number, levels> &);
  MLQS_FOR_TWO_LEVELS(INSTANTIATE_KRONECKER)

#define INSTANTIATE(Number, levels)                                                                \
  template Quasiseparable<Number, levels> identity(const Shape &);                                 \
  template Quasiseparable<Number, levels> aggregate(const Quasiseparable<Number, levels> &,        \
                                                    const Partition &);                            \
  template DenseMatrix<Number> to_dense(const Quasiseparable<Number, levels> &);
  MLQS_FOR_THREE_LEVELS(INSTANTIATE)
} // namespace mlqs::qs
