#pragma once

#include "input/data/csv_samples.h"
#include "problem/shapes/facets.h"

namespace mlqs::detail
{
  struct Polygon
  {
    std::vector<OutlineEdge> edges;
    std::vector<std::string> warnings;
  };

  /// Reads a table of corners. A ring ends where its first corner comes again, or with the file.
  /// `heeds_units` is about those in the header. Throws InputError, also if two edges cross.
  Polygon read_polygon(std::string_view text, const DataRequest &request, bool heeds_units);
} // namespace mlqs::detail
