#pragma once

#include "base/range.h"

#include <functional>
#include <string>

namespace mlqs::detail
{
  /// Fills `memory` with the items in a range. Threads call it at once.
  using ItemSource = std::function<void(Range items, void *memory)>;

  /// The text of a binary DataArray in a VTK file with header_type="UInt64" and the zlib
  /// compressor. The items never stand in memory all at once.
  std::string encode_vtk_array(std::size_t n_items,
                               std::size_t item_bytes,
                               const ItemSource &source,
                               unsigned int n_threads);
} // namespace mlqs::detail
