#pragma once

#include "input/data/csv_samples.h"
#include "input/parameter_text.h"

namespace mlqs::detail
{
  /// Arranges the rows of a table, in any order, on their grid, and tells the record how it was
  /// read. Throws InputError if the rows contradict each other or form no grid.
  MeasuredField
  read_measured_field(std::string_view text, const DataRequest &request, ReadingRecord &record);

  /// Sorts the rows of a function by their argument. Throws InputError if two contradict each
  /// other.
  MeasuredField
  arrange_as_table(const Samples &samples, const DataRequest &request, ReadingRecord &record);
} // namespace mlqs::detail
