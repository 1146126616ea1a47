#include "input/data/field_file.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/data/measured_field_reader.h"
#include "input/text_file.h"

#include <algorithm>

namespace mlqs::detail
{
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

    check_options(request, {});
    return read_measured_field(decode(bytes, request.file), request, record);
  }
} // namespace mlqs::detail
