#pragma once

#include "problem/shapes/facets.h"

#include <string_view>

namespace mlqs::detail
{
  struct StlSurface
  {
    std::vector<Facet> facets;
    /// Neighbouring facets agree on which side is outside.
    bool is_oriented = true;
  };

  /// Whether the content is that of an STL file, whatever its name.
  bool looks_like_stl(std::string_view bytes);

  /// Reads text or binary STL. Throws InputError, also if the surface is not closed.
  StlSurface read_stl(std::string_view bytes, const std::string &file);
} // namespace mlqs::detail
