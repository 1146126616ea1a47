#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mlqs::detail
{
  /// One row of a data file.
  struct Sample
  {
    double x = 0;
    double y = 0;
    double value = 0;
    std::size_t line = 0;
  };

  /// The rows of a CSV file in any common dialect. An empty `column` takes the column "value", or
  /// the only one beside the coordinates. Throws InputError, starting with `name`.
  std::vector<Sample>
  read_csv_samples(std::string_view text, const std::string &name, const std::string &column);
} // namespace mlqs::detail
