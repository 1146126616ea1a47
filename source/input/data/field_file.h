#pragma once

#include "input/data/csv_samples.h"
#include "input/parameter_text.h"

namespace mlqs::detail
{
  /// Tells the format of a file, and hands it to its reader. Throws InputError.
  MeasuredField
  read_field_file(std::string_view bytes, const DataRequest &request, ReadingRecord &record);

  /// Reads a function of one argument. Throws InputError.
  MeasuredField
  read_table_file(std::string_view bytes, const DataRequest &request, ReadingRecord &record);

  /// Throws InputError if the request has an option that is not among those `allowed`.
  void check_options(const DataRequest &request, const std::vector<std::string> &allowed);

  bool has_option(const DataRequest &request, std::string_view option);
} // namespace mlqs::detail
