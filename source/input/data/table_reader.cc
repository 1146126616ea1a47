#include "input/data/table_reader.h"

#include "base/failures.h"
#include "base/text.h"
#include "input/entries.h"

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

  double TableReader::required_number(const TableHeader &header, std::size_t column)
  {
    const double value = number(column, header.titles[column]);
    if (std::isnan(value))
      fail("the data have a gap: the column " + in_quotes(header.titles[column]) +
           " has no number in this row. Fill it in, or remove the row");
    return value;
  }

  double TableReader::reading(std::size_t column, const std::string &title)
  {
    return !has_digit(cells[column]) && is_fault(cells[column]) ? NAN : number(column, title);
  }

  void TableReader::refuse_total() const
  {
    if (has_digit(cells[0]))
      return;
    for (const char *label : {"total", "sum", "mean", "average"})
      if (name_key(cells[0]) == label)
        fail("the row " + in_quotes(cells[0]) + " is no reading; remove it");
  }

  TableReader::Weights TableReader::weights_of(const TableHeader &header,
                                               const std::vector<bool> &is_taken,
                                               Samples &samples) const
  {
    const auto named = [&](const char *name)
    {
      const std::vector<std::size_t> columns = header.find(name);
      if (columns.size() > 1)
        fail("two columns are named " + in_quotes(header.titles[columns[0]]));
      return columns.empty() || is_taken[columns[0]] ? npos : columns[0];
    };
    const std::size_t weight = named("weight"), sigma = std::min(named("sigma"), named("\u03c3"));
    if (weight != npos && sigma != npos)
      samples.warnings.push_back(request.file + ":" + std::to_string(lines.number()) +
                                 ": the column 'sigma' has no effect beside 'weight'; remove one");
    return {weight != npos ? weight : sigma, weight == npos};
  }

  double TableReader::weight_in_row(const TableHeader &header, const Weights &weights)
  {
    if (weights.column == npos)
      return 1;
    const double value = required_number(header, weights.column);
    if (!weights.is_sigma)
      return value;
    const double weight = 1 / (value * value);
    if (value <= 0 || !std::isfinite(weight))
      fail("sigma is " + to_text(value) + ", but a standard deviation must be well above zero");
    return weight;
  }

  void TableReader::join_clock_cells(std::size_t column, std::size_t width)
  {
    if (separator != ' ' || column >= width || cells.size() <= width)
      return;
    const std::size_t last = column + cells.size() - width;
    const auto length = static_cast<std::size_t>(cells[last].data() - cells[column].data());
    const std::string_view joined(cells[column].data(), length + cells[last].size());
    if (joined.find(':') == npos || !ClockTime::from_text(joined))
      return;
    cells[column] = joined;
    cells.erase(cells.begin() + static_cast<std::ptrdiff_t>(column + 1),
                cells.begin() + static_cast<std::ptrdiff_t>(last + 1));
  }

  double
  TableReader::time_in_row(const TableHeader &header, std::size_t column, std::size_t date_column)
  {
    const std::string_view cell = cells[column];
    const std::string &title = header.titles[column];
    const bool starts_with_minutes = title.find("m:s") != npos && title.find("h:m") == npos;
    std::optional<ClockTime> time =
        to_number(cell) ? std::nullopt : ClockTime::from_text(cell, starts_with_minutes);
    if (!time && has_digit(cell) && cell.find_first_of(":/") != npos)
      fail(in_quotes(cell) + " in the column " + in_quotes(title) +
           " is no time; write a number, or a clock time such as 2024-01-31 08:05:00");
    if (!time)
      return required_number(header, column);

    const bool has_date_apart = time->order == ClockTime::Order::no_date && date_column != npos;
    if (has_date_apart)
    {
      const std::optional<ClockTime> day = ClockTime::from_text(cells[date_column]);
      if (!day || day->order == ClockTime::Order::no_date)
        fail(in_quotes(cells[date_column]) + " is no date; write it as in 2024-01-31");
      time->date = day->date;
      time->order = day->order;
    }
    clock.rows.push_back({*time, has_date_apart ? cells[date_column] : cell, lines.number()});
    return 0;
  }

  bool TableReader::count_clock_times(Samples &samples, bool is_in_sequence)
  {
    if (clock.rows.empty())
      return false;
    const std::vector<double> seconds = clock.elapsed(request.file, is_in_sequence);
    std::size_t k = 0;
    for (Sample &sample : samples.rows)
    {
      if (clock.rows[k].line < sample.line && k + 1 < seconds.size())
        ++k;
      if (clock.rows[k].line != sample.line)
        fail("the time is a number here, and a clock time in line " +
                 std::to_string(clock.rows[0].line) + "; use one of the two throughout",
             sample.line);
      sample.place[3] = in_unit(seconds[k], 1, request.units.seconds);
    }
    samples.notes.push_back("The clock of " + request.file + " runs from t = 0 at " +
                            in_quotes(clock.rows[0].cell) +
                            " to t = " + to_text(samples.rows.back().place[3], 9) + " at " +
                            in_quotes(clock.rows.back().cell));
    clock = {};
    return true;
  }

  void TableReader::convert_axis(Samples &samples,
                                 std::size_t d,
                                 const std::string &title,
                                 std::string_view unit_cell,
                                 std::size_t line) const
  {
    std::string unit = unit_in_title(title);
    if (unit.empty())
      unit =
          unit_cell.find_first_of("([") == npos ? std::string(unit_cell) : unit_in_title(unit_cell);
    // Spreadsheets count days from 1900, and are past this since 1954. Unix's seconds are too.
    constexpr double least_serial_date = 2e4;
    if (const std::string key = name_key(title);
        d == 3 && unit.empty() && (starts_with(key, "date") || starts_with(key, "timestamp")) &&
        !samples.rows.empty() && samples.rows[0].place[3] > least_serial_date)
      fail("the column " + in_quotes(title) +
               " is ambiguous, as its numbers may be a spreadsheet's days or seconds since 1970; "
               "save them as dates, or name the column 't' if they are the case's times",
           samples.rows[0].line);
    if (unit.empty() || unit == "-" || unit == "1")
      return;
    const Units &units = request.units;
    const std::optional<double> size = d == 3 ? seconds_in(unit) : metres_in(unit);
    if (size && units.are_given)
    {
      for (Sample &sample : samples.rows)
      {
        sample.place[d] = in_unit(sample.place[d], *size, d == 3 ? units.seconds : units.metres);
        if (!std::isfinite(sample.place[d]))
          fail("the number in the column " + in_quotes(title) + " is too large", sample.line);
      }
      return;
    }
    if (size != 1.)
      samples.warnings.push_back(
          request.file + ":" + std::to_string(line) + ": the column " + in_quotes(title) +
          " is in " + in_quotes(unit) + ", and is not converted" +
          (size ? "; give the case's own units, as in 'set Units = m, s'"
                : ", as that is no known unit of " + std::string(d == 3 ? "time" : "length") +
                      "; name one such as " + (d == 3 ? "s or h" : "m or mm") +
                      ", or none if it is the case's"));
  }
} // namespace mlqs::detail
