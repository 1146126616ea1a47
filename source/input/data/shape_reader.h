#pragma once

#include "input/data/csv_samples.h"
#include "input/parameter_text.h"

#include <optional>

namespace mlqs::detail
{
  /// The signed distance of an STL part or a polygon, or nothing if the file is neither. Throws
  /// InputError, also for the formats of CAD that are not read.
  std::optional<MeasuredField>
  read_shape(std::string_view bytes, const DataRequest &request, ReadingRecord &record);
} // namespace mlqs::detail
