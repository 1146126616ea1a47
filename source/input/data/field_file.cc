#include "input/data/field_file.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/map_readers.h"
#include "input/data/measured_field_reader.h"
#include "input/data/series_table.h"
#include "input/data/shape_reader.h"
#include "input/text_file.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    void refuse_options_together(const DataRequest &request,
                                 const std::string &one,
                                 const std::string &other)
    {
      if (has_option(request, one) && has_option(request, other))
        throw InputError(request.file + ": [" + one + "] and [" + other + "] exclude each other");
    }

    MeasuredField
    read_values(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
    {
      check_options(request, {"cells", "centres", "hold", "matrix"});
      refuse_options_together(request, "cells", "centres");
      if (is_npy_array(bytes))
        return read_npy_array(bytes, request, record);
      if (is_png_image(bytes))
        return read_png_image(bytes, request, record);
      using namespace std::string_view_literals;
      for (const std::string_view start :
           {"II*\0"sv, "MM\0*"sv, "\xff\xd8\xff"sv, "\x89HDF"sv, "CDF\x01"sv, "CDF\x02"sv})
        if (starts_with(bytes, start))
          throw InputError(request.file +
                           ": TIFF, JPEG, HDF and NetCDF are not read; save the data as an ESRI "
                           "ASCII grid (gdal_translate -of AAIGrid), CSV, .npy or PNG");
      const std::string text = decode(bytes, request.file);
      return is_esri_grid(text) ? read_esri_grid(text, request, record)
                                : read_measured_field(text, request, record);
    }
  } // namespace

  void check_options(const DataRequest &request, const std::vector<std::string> &allowed)
  {
    for (const std::string &option : request.options)
      if (std::count(allowed.begin(), allowed.end(), option) == 0)
        throw InputError(request.file + ": " + in_quotes(option) +
                         " is no option for this kind of file, which takes " +
                         (allowed.empty() ? "none" : "[" + join(allowed, "], [") + "]"));
  }

  bool has_option(const DataRequest &request, std::string_view option)
  {
    return std::count(request.options.begin(), request.options.end(), option) > 0;
  }

  MeasuredField
  read_field_file(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
  {
    // Shapes come first, as they have options of their own.
    if (std::optional<MeasuredField> shape = read_shape(bytes, request, record))
      return std::move(*shape);

    MeasuredField field = read_values(bytes, request, record);
    field.is_constant_on_cells = has_option(request, "cells");
    if (has_option(request, "hold"))
      field.beyond = MeasuredField::Beyond::last_value;
    return field;
  }

  MeasuredField
  read_table_file(std::string_view bytes, const DataRequest &request, ReadingRecord &record)
  {
    check_options(request, {"hold", "extend"});
    refuse_options_together(request, "hold", "extend");
    MeasuredField table = arrange_as_table(
        read_function_table(decode(bytes, request.file), request), request, record);
    if (has_option(request, "hold"))
      table.beyond = MeasuredField::Beyond::last_value;
    if (has_option(request, "extend"))
      table.beyond = MeasuredField::Beyond::last_slope;
    return table;
  }
} // namespace mlqs::detail
