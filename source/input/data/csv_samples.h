#pragma once

#include "input/data/units.h"
#include "problem/case.h"
#include "problem/measured_field.h"

#include <string_view>

namespace mlqs::detail
{
  /// What a case wants of a data file.
  struct DataRequest
  {
    /// The name that messages start with.
    std::string file;
    /// The column of the values. Empty takes `preferred_column` or "value" if there is one, and
    /// else the only column beside the coordinates.
    std::string column{};
    std::string preferred_column{};
    /// The entry that chooses the column, if there is one.
    std::string column_entry{};
    unsigned int dimension = 2;
    bool has_time = false;
    /// Scattered readings may have weights, and are never a bare matrix.
    bool is_scattered = false;
    Units units{};
    /// The box over which a bare matrix is stretched.
    Coordinates lower_corner{0, 0, 0};
    Coordinates upper_corner{1, 1, 0};
    /// What stands in brackets after the name of the file, in lower case.
    std::vector<std::string> options{};
    /// The mesh with whose lines a shape is aligned. Null if it is mapped.
    const Case::Mesh *mesh = nullptr;
  };

  /// One value of a data file.
  struct Sample
  {
    /// Zero along the axes that the file lacks.
    MeasuredField::Place place{};
    /// NaN for a gap.
    double value = 0;
    double weight = 1;
    std::size_t line = 0;
    /// The position among the `names` of the samples.
    std::size_t name = 0;
  };

  struct Samples
  {
    std::vector<Sample> rows;
    /// Which of x, y, z and t the file has. It may have more than the case.
    std::array<bool, 4> has_axis{true, true, false, false};
    /// How a file without a header was read, for the log.
    std::string reading;

    /// Of the sensors. The first is empty, for readings without a name.
    std::vector<std::string> names{""};
    /// Lines for the log.
    std::vector<std::string> notes{};
    /// What was dropped or guessed: complete messages, with advice.
    std::vector<std::string> warnings{};
  };

  /// The rows of a table in any common dialect. Throws InputError.
  Samples read_csv_samples(std::string_view text, const DataRequest &request);
} // namespace mlqs::detail
