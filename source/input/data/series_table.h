#pragma once

#include "input/data/csv_samples.h"

#include <optional>

// Tables that lack x or y. Their readers throw InputError.
namespace mlqs::detail
{
  /// Reads "t,value", "x,t,value" and the like. Nothing if no header names an axis.
  std::optional<Samples> read_series(std::string_view text, const DataRequest &request);

  /// Reads an argument, as x, and a value. The columns may have any names, or none.
  Samples read_function_table(std::string_view text, const DataRequest &request);
} // namespace mlqs::detail
