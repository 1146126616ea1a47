#pragma once

#include "input/data/logger_table.h"
#include "input/parameter_text.h"
#include "problem/case.h"

namespace mlqs::detail
{
  struct SensorReadings
  {
    std::vector<Sensor> sensors;
    /// The first is empty, for readings without a name.
    std::vector<std::string> names;
  };

  /// The readings of a table, in its order. With `places` it has a column for each sensor. Gaps,
  /// fill values and readings outside the time span are skipped, with one warning. Throws
  /// InputError if the table lacks a coordinate of the case, or if no reading is left.
  SensorReadings read_sensors(std::string_view text,
                              const DataRequest &request,
                              const SensorPlaces &places,
                              double end_time,
                              ReadingRecord &record);
} // namespace mlqs::detail
