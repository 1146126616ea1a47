#pragma once

#include <mlqs/qs/quasiseparable.h>

#include <string>

namespace mlqs::qs::detail
{
  inline void require_length(std::size_t length, std::size_t expected)
  {
    if (length != expected)
      throw ShapeMismatch("The vector has " + std::to_string(length) +
                          " entries, but the matrix needs " + std::to_string(expected) + ".");
  }

  template <typename Number, int levels>
  void require_square_blocks(const Quasiseparable<Number, levels> &matrix)
  {
    for (std::size_t k = 0; k < matrix.n_blocks(); ++k)
      if (const auto &block = matrix.generators()[k].diagonal; block.rows() != block.columns())
        throw ShapeMismatch("Diagonal block " + std::to_string(k) + " is " +
                            std::to_string(block.rows()) + " x " + std::to_string(block.columns()) +
                            ", but has to be square.");
  }

  /// `fit(a, b)` tells whether two diagonal blocks can be combined.
  template <typename Matrix, typename Fit>
  void require_matching(const char *operation, const Matrix &a, const Matrix &b, Fit fit)
  {
    const auto refuse = [operation](const std::string &cause)
    { throw ShapeMismatch(std::string("Cannot ") + operation + " matrices " + cause + "."); };
    if (a.n_blocks() != b.n_blocks())
      refuse("of " + std::to_string(a.n_blocks()) + " and " + std::to_string(b.n_blocks()) +
             " blocks");
    if (a.inner_shape() != b.inner_shape())
      refuse("whose inner partitions differ");
    for (std::size_t k = 0; k < a.n_blocks(); ++k)
      if (!fit(a.generators()[k].diagonal, b.generators()[k].diagonal))
        refuse("whose sizes differ in block " + std::to_string(k));
  }
} // namespace mlqs::qs::detail
