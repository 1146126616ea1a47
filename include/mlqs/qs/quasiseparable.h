#pragma once

#include <mlqs/exceptions.h>
#include <mlqs/qs/dense_matrix.h>

#include <complex>
#include <type_traits>
#include <vector>

/// The algebra of one-level and multilevel quasiseparable matrices.
namespace mlqs::qs
{
  /// The sizes of the diagonal blocks of a matrix.
  using Partition = std::vector<std::size_t>;

  /// The partitions of a multilevel matrix, the outermost first.
  using Shape = std::vector<Partition>;

  template <typename Number, int levels = 1>
  class Quasiseparable;

  /**
   * An entry of a generator of a multilevel matrix: a multiple of a quasiseparable matrix or of the
   * identity. Copies and multiples share the matrix, and zeros and identities cost no arithmetic.
   */
  template <typename Number, int levels>
  class Nested
  {
  public:
    /// A multiple of the identity, of whichever size the other entries have.
    Nested(Number factor = 0)
        : multiplier(factor)
    {
    }

    /// With `reduced` false, the next step that limits orders compresses the matrix.
    Nested(Quasiseparable<Number, levels> matrix, bool reduced = true)
        : multiplier(1)
        , shared(std::make_shared<const Quasiseparable<Number, levels>>(std::move(matrix)))
        , compact(reduced)
    {
    }

    Number factor() const { return multiplier; }

    /// Null for a multiple of the identity.
    const Quasiseparable<Number, levels> *matrix() const { return shared.get(); }

    bool is_reduced() const { return compact; }

    friend Nested operator*(Number factor, Nested entry)
    {
      entry.multiplier *= factor;
      return entry.multiplier == Number(0) ? Nested() : entry;
    }

  private:
    Number multiplier;
    std::shared_ptr<const Quasiseparable<Number, levels>> shared;
    bool compact = true;
  };

  /**
   * What one block row and column contributes to a strict triangle. Block (i, j) of the triangle is
   * `left` of i, times `transition` of each index on the way from i to j, times `right` of j. These
   * are p, a, q below the diagonal and g, b, h above it in Gondzio and Zhlobich (2011).
   */
  template <typename Entry>
  struct Triangle
  {
    DenseMatrix<Entry> left;
    DenseMatrix<Entry> transition;
    DenseMatrix<Entry> right;
  };

  /// The generators of one block row and column. The orders before the first block and after the
  /// last are zero. A generator that meets an order of zero has no entries, and may be left unset.
  template <typename Entry>
  struct Generators
  {
    DenseMatrix<Entry> diagonal;
    Triangle<Entry> lower;
    Triangle<Entry> upper;
  };

  /**
   * An immutable block quasiseparable matrix, held by its generators. At one level their entries
   * are numbers. Otherwise they are square quasiseparable matrices one level down, all of one
   * shape.
   *
   * @tparam Number `double` or `std::complex<double>`.
   * @tparam levels 1, 2 or 3.
   */
  template <typename Number, int levels>
  class Quasiseparable
  {
  public:
    using value_type = Number;
    using Entry = std::conditional_t<levels == 1, Number, Nested<Number, levels - 1>>;

    /**
     * @param inner_shape The shape of every entry: `levels - 1` partitions.
     * @throws ShapeMismatch if the sizes of the generators or their entries do not fit together.
     */
    explicit Quasiseparable(std::vector<Generators<Entry>> generators, Shape inner_shape = {});

    const std::vector<Generators<Entry>> &generators() const { return blocks; }
    std::size_t n_blocks() const { return blocks.size(); }

    /// The numbers of scalar rows and columns.
    std::size_t rows() const { return n_rows; }
    std::size_t columns() const { return n_columns; }

    /// The row partition of every level.
    Shape shape() const;
    const Shape &inner_shape() const { return inner; }

    /// The number of scalar rows of an entry.
    std::size_t entry_size() const { return n_entry_rows; }

    /// The largest orders of the outermost level.
    std::size_t lower_order() const;
    std::size_t upper_order() const;

    /// The largest order, lower or upper, of the innermost level.
    std::size_t innermost_order() const;

    /// Adds `factor` times the product with `src` to `dst`. The arrays must not overlap.
    void vmult_add(Number *dst, const Number *src, Number factor = 1) const;

    /// @throws ShapeMismatch if the vector does not have `columns()` numbers.
    std::vector<Number> operator*(const std::vector<Number> &vector) const;

    /// In bytes. Entries that share a matrix count it once.
    std::size_t memory_consumption() const;

  private:
    template <typename, int>
    friend class Quasiseparable;

    std::vector<Generators<Entry>> blocks;
    /// Kept apart, so that the level above checks its entries without reading all their blocks.
    Partition row_partition;
    bool has_square_blocks = true;
    Shape inner;
    std::size_t n_entry_rows = 1;
    std::size_t n_rows = 0;
    std::size_t n_columns = 0;
  };
} // namespace mlqs::qs
