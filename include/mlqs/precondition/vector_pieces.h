#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

// Lets compiled code take any of deal.II's vectors, with or without blocks.
namespace mlqs::detail
{
  template <typename Number>
  struct Segment
  {
    Number *begin;
    std::size_t size;
  };

  template <typename Number>
  using Segments = std::vector<Segment<Number>>;

  template <typename VectorType, typename = void>
  inline constexpr bool has_blocks = false;

  template <typename VectorType>
  inline constexpr bool has_blocks<VectorType, std::void_t<typename VectorType::BlockType>> = true;

  /// The contiguous arrays that a vector consists of.
  template <typename Number, typename VectorType>
  Segments<Number> segments_of(VectorType &vector)
  {
    static_assert(std::is_same_v<typename VectorType::value_type, double>,
                  "mlqs works on vectors of double.");
    Segments<Number> segments;
    const auto add = [&segments](auto &part)
    {
      const auto size = static_cast<std::size_t>(part.end() - part.begin());
      segments.push_back({size > 0 ? &*part.begin() : nullptr, size});
    };
    if constexpr (has_blocks<VectorType>)
      for (unsigned int block = 0; block < vector.n_blocks(); ++block)
        add(vector.block(block));
    else
      add(vector);
    return segments;
  }
} // namespace mlqs::detail
