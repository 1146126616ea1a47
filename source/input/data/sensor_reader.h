#pragma once

#include "input/data/csv_samples.h"
#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  /// The readings of a table, in its order. Rows without a value are skipped, with a warning.
  /// Throws InputError if the table lacks a coordinate of the case, or leaves its time span.
  std::vector<Sensor> read_sensors(std::string_view text,
                                   const DataRequest &request,
                                   double end_time,
                                   ReadingRecord &record);
} // namespace mlqs::detail
