#pragma once

#include "base/memory.h"
#include "stack/planes/stack_shape.h"

namespace mlqs::detail
{
  /// The place of a node itself, among the nine around it in a plane.
  constexpr int centre = 4;

  /// A view of a nine-point matrix that couples a plane to itself or to the next. It may be absent.
  template <typename Real>
  struct PlaneBlock
  {
    /// For each line, an array for each stored place. Lines of zeros go before and behind them.
    const Real *const *lines = nullptr;
    std::size_t stride = 0;
    /// The block is symmetric, and only the places from the centre on are stored.
    bool halved = false;
    /// What is stored is the transpose.
    bool flipped = false;

    explicit operator bool() const { return lines != nullptr; }

    /// Whether the two are views of the same storage.
    bool operator==(const PlaneBlock &other) const
    {
      return lines == other.lines && flipped == other.flipped;
    }

    PlaneBlock transposed() const { return {lines, stride, halved, lines && !halved && !flipped}; }

    /// The coefficients of the nodes of line j towards a place.
    const Real *at(std::size_t j, int place) const
    {
      const int first = halved ? centre : 0;
      if (flipped || place < first)
        return lines[j + place / 3] + (8 - place - first) * stride + (place % 3 - 1);
      return lines[j + 1] + (place - first) * stride;
    }

    NineArrays<Real> line(std::size_t j) const
    {
      NineArrays<Real> arrays;
#pragma GCC unroll 9
      for (int place = 0; place < 9; ++place)
        arrays[place] = at(j, place);
      arrays.to_next_line =
          static_cast<std::ptrdiff_t>((halved ? 5 : 9) * stride + 2 * simd_padding);
      return arrays;
    }

    /// True only if all rows of line j are zero.
    bool is_zero(std::size_t j) const
    {
      return lines[j] == lines[0] && lines[j + 1] == lines[0] && lines[j + 2] == lines[0];
    }
  };

  /// The memory in which one thread keeps the blocks and weights of all levels.
  template <typename Real>
  class PlaneStorage
  {
  public:
    /// Writes the array of line j for a place, which holds zeros. It may spoil the padding.
    using Fill = std::function<void(std::size_t j, int place, Real *array)>;

    /// Whether line j is known to equal the line before.
    using Repeats = std::function<bool(std::size_t j)>;

    explicit PlaneStorage(const StackShape &shape);

    /// Lines that equal the line before, or the same line of `similar`, share its storage. If all
    /// equal those of `similar`, that is the result.
    PlaneBlock<Real> make_block(bool symmetric,
                                const PlaneBlock<Real> &similar,
                                const Fill &fill,
                                const Repeats &repeats = {});

    /// Zeros, one for each node, with line j at j * stride and a margin of a line all round.
    Real *make_field();

    /// The same, with one value at all nodes.
    const Real *constant_field(Real value);

    std::size_t bytes() const { return arena.bytes_in_use(); }

  private:
    /// With a margin of zeros at both ends.
    Real *allocate(std::size_t count);

    const StackShape shape;
    Arena arena;
    std::vector<Real> new_line;
    const Real *const zeros;
    std::vector<const Real *> constant_fields;
  };
} // namespace mlqs::detail
