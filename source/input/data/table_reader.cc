#include "input/data/table_reader.h"

#include "base/failures.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  bool has_digit(std::string_view cell)
  {
    return std::any_of(cell.begin(), cell.end(), is_digit);
  }

  bool is_numeric(std::string_view cell)
  {
    return has_digit(cell) &&
           plain(cell).find_first_not_of("0123456789+-.,eEdD' ") == std::string::npos;
  }

  bool looks_like_data(std::string_view line)
  {
    Cells cells;
    split_cells(line, separator_of(line), cells);
    const auto is_value = [](std::string_view cell)
    { return is_numeric(cell) || is_missing(cell); };
    return !is_comment(line) && cells.size() > 1 &&
           std::all_of(cells.begin() + 1, cells.end(), is_value) &&
           (is_value(cells[0]) || cells.size() > 3);
  }

  void TableReader::fail(const std::string &cause, std::size_t line) const
  {
    throw InputError(request.file + ":" +
                     std::to_string(line > 0 ? line : std::max<std::size_t>(lines.number(), 1)) +
                     ": " + cause);
  }

  bool TableReader::next_row()
  {
    while (!lines.at_end())
    {
      const std::string_view line = lines.next();
      split_cells(line, separator, cells);
      if (cells.empty() || line == header_line || is_comment(line))
        continue;
      if (std::count(line.begin(), line.end(), '"') % 2 != 0)
        fail("a quotation mark is not closed on its line");
      n_separators = std::count(line.begin(), line.end(), separator);
      return true;
    }
    return false;
  }

  void TableReader::check_width(std::size_t width)
  {
    const auto counts = [&]
    {
      return "the row has " + std::to_string(cells.size()) + " fields and " +
             (header_line.empty() ? "the others " : "the header ") + std::to_string(width);
    };
    if (cells.size() > width)
      fail(counts() +
           (separator == ',' ? "; with decimal commas, separate the fields by semicolons" : ""));
    if (cells.size() < width &&
        (separator == ' ' || (header_line.empty() && n_separators + 1 < width)))
      fail(counts() + "; write NaN for a gap");
    cells.resize(width);
  }

  double TableReader::number(std::size_t column, const std::string &title)
  {
    if (const std::optional<double> value = numbers.read(cells[column], lines.number()))
      return *value;
    if (!is_missing(cells[column]))
      fail(in_quotes(cells[column]) + " in the column " + in_quotes(title) +
           " is not a finite number; write numbers without units or thousands separators");
    return NAN;
  }

} // namespace mlqs::detail
