#pragma once

#include "base/range.h"

#include <functional>
#include <iosfwd>

namespace mlqs::detail
{
  /// Fills `memory` with the items in a range. Threads call it at once.
  using ItemSource = std::function<void(Range items, void *memory)>;

  /// Writes the text of a binary DataArray in a VTK file with header_type="UInt64" and the zlib
  /// compressor. The items never stand in memory all at once. The stream must be able to seek.
  void write_vtk_array(std::ostream &out,
                       std::size_t n_items,
                       std::size_t item_bytes,
                       const ItemSource &source,
                       unsigned int n_threads);
} // namespace mlqs::detail
