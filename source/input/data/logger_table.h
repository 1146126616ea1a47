#pragma once

#include "input/data/csv_samples.h"

namespace mlqs::detail
{
  /// The name of a sensor's column, and where the sensor is.
  using SensorPlaces = std::vector<std::pair<std::string, Coordinates>>;

  /// The readings of a table with a column for each sensor, row by row. Throws InputError.
  Samples
  read_logger_table(std::string_view text, const DataRequest &request, const SensorPlaces &places);
} // namespace mlqs::detail
