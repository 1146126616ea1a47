#pragma once

#include "input/data/csv_samples.h"
#include "input/parameter_text.h"

// Where the points and the cells of measured data lie.
namespace mlqs::detail
{
  /// The options say that the values belong to cells.
  bool asks_for_cells(const DataRequest &request);

  /// Throws InputError if a file announces more values than a map may have.
  void check_map_size(double n_values, const DataRequest &request);

  /// Spreads n values evenly along an axis: as points from end to end, or as cells between the
  /// ends. One value is constant along it. Throws InputError if the points cannot be told apart.
  void spread_evenly(MeasuredField &field,
                     std::size_t axis,
                     double lower,
                     double upper,
                     std::size_t n,
                     bool as_cells);

  /// Gives the points of a table their cells, if the options ask for that, or if they lie half a
  /// step inside the box.
  void find_cells(MeasuredField &field, const DataRequest &request, ReadingRecord &record);

  /// "41 x 25"
  std::string size_text(const MeasuredField &field);

  /// Tells the log of a map, and throws InputError if it has no value at all.
  void record_map(const MeasuredField &field, const std::string &reading, ReadingRecord &record);
} // namespace mlqs::detail
