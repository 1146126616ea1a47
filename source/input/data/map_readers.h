#pragma once

#include "input/data/csv_samples.h"
#include "input/parameter_text.h"

// The formats that hold a whole grid of values. Their readers throw InputError.
namespace mlqs::detail
{
  /// Values at the centres of cells, at the coordinates that the header gives.
  bool is_esri_grid(std::string_view text);
  MeasuredField
  read_esri_grid(std::string_view text, const DataRequest &request, ReadingRecord &record);

  /// NumPy's array, which spans the box as [z,] y, x, with y rising.
  bool is_npy_array(std::string_view bytes);
  MeasuredField
  read_npy_array(std::string_view bytes, const DataRequest &request, ReadingRecord &record);

  /// Pixels that fill the box, from 0 for black to 1 for white.
  bool is_png_image(std::string_view bytes);
  MeasuredField
  read_png_image(std::string_view bytes, const DataRequest &request, ReadingRecord &record);
} // namespace mlqs::detail
