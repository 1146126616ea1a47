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
} // namespace mlqs::qs::detail
