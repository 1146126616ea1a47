#pragma once

#include "qs/entries.h"

// Products of generators with pieces of a vector.
namespace mlqs::qs::detail
{
  /// dst += factor a src, where each entry of `a` covers `entry_size` numbers of the vectors.
  template <typename Entry, typename Number>
  void apply(const DenseMatrix<Entry> &a,
             [[maybe_unused]] std::size_t entry_size,
             const Number *src,
             Number *dst,
             Number factor = 1)
  {
    const Entry *entry = a.begin();
    if constexpr (!is_nested<Entry>)
      for (std::size_t j = 0, height = a.rows(); j < a.columns(); ++j, entry += height)
      {
        const Number weight = factor * src[j];
#pragma omp simd
        for (std::size_t i = 0; i < height; ++i)
          dst[i] += entry[i] * weight;
      }
    else
      for (std::size_t j = 0; j < a.columns(); ++j)
        for (std::size_t i = 0; i < a.rows(); ++i, ++entry)
          if (entry->matrix())
            entry->matrix()->vmult_add(dst + i * entry_size, src + j * entry_size,
                                       factor * entry->factor());
          else if (entry->factor() != Number(0))
            for (std::size_t k = 0; k < entry_size; ++k)
              dst[i * entry_size + k] += factor * entry->factor() * src[j * entry_size + k];
  }

  /// What the blocks passed so far, in a sweep through a triangle, contribute to the later ones.
  template <typename Number>
  class SweepState
  {
  public:
    explicit SweepState(std::size_t entry_size)
        : entry_size(entry_size)
    {
    }

    /// Adds the contribution to this block's rows to `dst`.
    template <typename Entry>
    void emit(const Triangle<Entry> &triangle, Number *dst, Number factor) const
    {
      apply(triangle.left, entry_size, state.data(), dst, factor);
    }

    /// Passes a block whose columns meet `src`.
    template <typename Entry>
    void advance(const Triangle<Entry> &triangle, const Number *src)
    {
      next.assign(triangle.right.rows() * entry_size, 0);
      apply(triangle.transition, entry_size, state.data(), next.data());
      apply(triangle.right, entry_size, src, next.data());
      state.swap(next);
    }

  private:
    std::size_t entry_size;
    std::vector<Number> state;
    std::vector<Number> next;
  };
} // namespace mlqs::qs::detail
