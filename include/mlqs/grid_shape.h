#pragma once

#include <cstddef>

namespace mlqs
{
  /// A logically rectangular grid of nodes. Node (i, j) has the number i + nx * j.
  struct GridShape
  {
    std::size_t nx = 0;
    std::size_t ny = 0;

    std::size_t n_nodes() const { return nx * ny; }
  };

  /// The same in three dimensions. Node (i, j, k) has the number i + nx * (j + ny * k).
  struct GridShape3D
  {
    std::size_t nx = 0;
    std::size_t ny = 0;
    std::size_t nz = 0;

    std::size_t n_nodes() const { return nx * ny * nz; }
  };
} // namespace mlqs
