#pragma once

#include <cstddef>
#include <functional>

namespace mlqs::detail
{
  /// Reads one array and overwrites another.
  using LinearMap = std::function<void(const double *source, double *result)>;

  /// Anything that stands in for the inverse of a matrix. It owns what its maps need.
  struct ApproximateInverse
  {
    LinearMap apply;

    /// May be empty where nothing asks for it.
    LinearMap apply_transposed;

    unsigned int max_order = 0;
    std::size_t bytes = 0;
  };
} // namespace mlqs::detail
