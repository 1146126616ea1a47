#pragma once

#include "base/block_cache.h"
#include "grid/grid_matrix.h"

#include <array>
#include <initializer_list>

namespace mlqs::detail
{
  /// One line of a sum of products of matrices with fields of vectors. It is added up in the cache,
  /// with the fields apart, so that the loops read nothing but consecutive numbers.
  class LineSum
  {
  public:
    /// What a field adds to an equation. A null matrix adds nothing.
    struct Term
    {
      const GridMatrix *matrix;
      std::size_t equation;
      double factor;
    };

    /// Starts from zero. With `magnitudes`, every product of two numbers counts with its absolute
    /// value.
    LineSum(const Grid &grid, std::size_t line, std::size_t n_fields, bool magnitudes = false);

    void add(const LineNeighbours &source, std::size_t field, std::initializer_list<Term> terms);

    /// result = start + factor * sum, with the equations of a node side by side. `start` may be
    /// null, for zero, or the result itself.
    void write(double *result, const double *start = nullptr, double factor = 1) const;

  private:
    const Grid &grid;
    const std::size_t line;
    const std::size_t n_fields;
    const bool magnitudes;

    /// Each array starts a cache line.
    static constexpr std::size_t alignment = 8;
    const std::size_t stride;
    const ScratchArray<double> memory;

    /// A field on three lines, each with a zero before and behind it, and the sum of each equation.
    std::array<double *, 3> lines{};
    std::array<double *, 2> sums{};
  };
} // namespace mlqs::detail
